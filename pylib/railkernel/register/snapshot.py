"""The infrastructure of one version vector."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from railkernel.model.assembly import assemble
from railkernel.model.clock import to_ms
from railkernel.model.delivery import KINDS
from railkernel.model.facts import Fact
from railkernel.model.network import Flaws, Network
from railkernel.model.policy import RESTRICTION
from railkernel.register import records
from railkernel.register.checks import CHECKS
from railkernel.register.findings import Inconsistency, Object
from railkernel.register.versions import RegisterAsOf, Version


class Snapshot:
    """One object for each class and key, and the network that they make."""

    def __init__(
        self,
        connection: sa.Connection,
        known: RegisterAsOf,
        vector: Sequence[int],
        kinds: Collection[str] | None = None,
        key: str | None = None,
    ) -> None:
        self.versions: tuple[Version, ...] = tuple(map(known.version, vector))
        self._known = known
        self._chosen: dict[str, dict[str, Object]] = {}
        self._passed_over: list[Object] = []
        self._views: list[Object] = []
        for version in self.versions:
            owner, number, temporary = version.owner, version.number, version.is_restriction
            for kind, name, is_own, text in records.read(
                connection, owner, number, is_restriction=temporary, kinds=kinds, key=key
            ):
                item = Object(
                    kind, f"{name} of {number}" if temporary else name, owner, number, text
                )
                if not is_own:
                    self._views.append(item)
                elif (
                    rival := self._chosen.setdefault(kind, {}).setdefault(item.key, item)
                ) is not item:
                    self._chosen[kind][item.key], loser = sorted((rival, item), key=self._rank)
                    self._passed_over.append(loser)

    def objects(self, kind: str | None = None, *, owner: str | None = None) -> list[Object]:
        """In the order of class and key."""
        kinds = sorted(self._chosen) if kind is None else [kind]
        found = (it for name in kinds for _, it in sorted(self._chosen.get(name, {}).items()))
        return [it for it in found if owner in (None, it.owner)]

    def get(self, kind: str, key: str) -> Object | None:
        return self._chosen.get(kind, {}).get(key)

    def counts(self) -> Mapping[str, int]:
        return {kind: len(objects) for kind, objects in sorted(self._chosen.items())}

    @property
    def network(self) -> Network:
        """Without the objects that `check` finds dangling, invalid or misfitting."""
        return self._assembled[0]

    @property
    def restrictions(self) -> list[Fact]:
        return [Fact.model_validate_json(it.text) for it in self.objects(RESTRICTION)]

    def check(
        self, *checks: Callable[["Snapshot"], Iterable[Inconsistency]]
    ) -> list[Inconsistency]:
        """What the built-in checks find, and then yours."""
        return [found for check in (*CHECKS, *checks) for found in check(self)]

    @cached_property
    def _assembled(self) -> tuple[Network, Flaws]:
        return assemble(self._models())

    def _models(self) -> Iterator[Any]:
        for name, kind in KINDS.items():
            yield from (kind.model.model_validate_json(it.text) for it in self.objects(name))

    @cached_property
    def _seniority(self) -> dict[str, int]:
        return {it.owner: it.number for it in reversed(self._known.versions.values())}

    def _rank(self, item: Object) -> tuple[int, ...]:
        policy = self._known.policy
        rule = policy.selection_by_class.get(item.kind, policy.selection)
        preference = [*rule.prefer, item.owner].index(item.owner)
        if rule.otherwise == "first-owner":
            return preference, self._seniority[item.owner]
        sign = 1 if rule.otherwise == "earliest" else -1
        start_ms = to_ms(self._known.version(item.version).valid_from)
        return preference, sign * start_ms, sign * item.version
