"""The shipped example as documents that a test can edit, and short ways to plan and tamper."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

import railkernel as rk
from railkernel.model import Fact, Network, Timetable

EXAMPLES = Path(rk.__file__).with_name("examples")
INPUTS = [
    *("--infra", EXAMPLES / "network.json"),
    *("--timetable", EXAMPLES / "timetable.json"),
    *("--facts", EXAMPLES / "facts.csv"),
]


class Example:
    """Westerau (WA) - Mittelstadt (MS) - Osthausen (OH); see `railkernel demo`."""

    def __init__(self):
        self.network = json.loads((EXAMPLES / "network.json").read_text())
        self.timetable = json.loads((EXAMPLES / "timetable.json").read_text())
        self.facts = rk.read_facts(EXAMPLES / "facts.csv")
        self.rules = None

    def item(self, kind, name):
        items = self.network.get(kind) or self.timetable[kind]
        return next(it for it in items if name in (it.get("id"), it.get("train")))

    def run(self, train):
        return self.item("runs", train)

    def fact(self, kind, name, attribute, value, **more):
        self.facts.append(Fact(object=kind, id=name, attribute=attribute, value=value, **more))
        return self

    def railway(self):
        network, timetable = Network(**self.network), Timetable(**self.timetable)
        return rk.Railway(network, timetable, rules=self.rules, facts=self.facts)

    def proposal(self, train, engine="both", settings=None):
        """The train's proposal, which the validator must accept."""
        railway = self.railway()
        generation = rk.generate(railway, settings, engine=engine)
        assert train not in [it.train for it in generation.unplanned], generation.unplanned
        proposal = next(it for it in generation.proposals if it.plan.train == train)
        decision = rk.validate(railway, proposal.plan, engine=engine)
        assert decision.accepted, str(decision)
        return proposal

    def findings(self, train, engine="both"):
        sections = self.proposal(train, engine).sections
        return {(s.route, it.criterion, str(it.verdict)) for s in sections for it in s.findings}

    def why_unplanned(self, train):
        generation = rk.generate(self.railway())
        assert len(generation.proposals) >= 4
        return next(it.reason for it in generation.unplanned if it.train == train)


def off_the_platform(route, verdict="false"):
    """The findings on a train that reaches beyond the platform's end."""
    return {(route, name, verdict) for name in ("platform-length", "platform-height")}


def edited(plan, edit):
    """The plan after `edit` has changed its JSON document."""
    document = plan.model_dump(mode="json")
    edit(document)
    return type(plan)(**document)


def codes(decision):
    assert decision.accepted == (not decision.reasons)
    return {reason.code for reason in decision.reasons}


@contextmanager
def refused(code, *phrases):
    with pytest.raises(rk.InputError) as caught:
        yield
    assert code in [problem.code for problem in caught.value.problems], str(caught.value)
    for phrase in phrases:
        assert phrase in str(caught.value)
