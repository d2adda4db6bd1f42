"""Chooses one object for each class and key from the versions in force."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from railkernel.model.assembly import assemble
from railkernel.model.clock import to_ms
from railkernel.model.delivery import KINDS
from railkernel.model.network import Flaws, Network
from railkernel.register import records
from railkernel.register.findings import RegisterObject
from railkernel.register.versions import RegisterAsOf, Version


class Contents:
    """The objects of one version vector, and the network that they make.

    Attributes:
        chosen: The objects in force, by class and key.
        passed_over: Those that lost to another owner's with the same key.
        views: What owners delivered of their neighbours' objects.
    """

    def __init__(
        self,
        connection: sa.Connection,
        known: RegisterAsOf,
        vector: Sequence[int],
        kinds: Collection[str] | None = None,
        key: str | None = None,
    ) -> None:
        self.versions: tuple[Version, ...] = tuple(map(known.version, vector))
        self.known = known
        self.chosen: dict[str, dict[str, RegisterObject]] = {}
        self.passed_over: list[RegisterObject] = []
        self.views: list[RegisterObject] = []
        for version in self.versions:
            owner, number, temporary = version.owner, version.number, version.is_restriction
            for kind, name, is_own, text in records.read(
                connection, owner, number, is_restriction=temporary, kinds=kinds, key=key
            ):
                item = RegisterObject(
                    kind, f"{name} of {number}" if temporary else name, owner, number, text
                )
                if not is_own:
                    self.views.append(item)
                elif (
                    rival := self.chosen.setdefault(kind, {}).setdefault(item.key, item)
                ) is not item:
                    self.chosen[kind][item.key], loser = sorted((rival, item), key=self._rank)
                    self.passed_over.append(loser)

    def objects(self, kind: str | None = None, *, owner: str | None = None) -> list[RegisterObject]:
        """The objects in force, by class and key."""
        kinds = sorted(self.chosen) if kind is None else [kind]
        found = (it for name in kinds for _, it in sorted(self.chosen.get(name, {}).items()))
        return [it for it in found if owner in (None, it.owner)]

    def get(self, kind: str, key: str) -> RegisterObject | None:
        """The object in force with this class and key, if there is one."""
        return self.chosen.get(kind, {}).get(key)

    @property
    def network(self) -> Network:
        """The network of the objects that fit together."""
        network, _ = self._assembled
        return network

    @property
    def flaws(self) -> Flaws:
        """The objects that were left out of the network, each with the causes."""
        _, flaws = self._assembled
        return flaws

    @cached_property
    def _assembled(self) -> tuple[Network, Flaws]:
        return assemble(self._models())

    def _models(self) -> Iterator[Any]:
        for name, kind in KINDS.items():
            yield from (kind.model.model_validate_json(it.text) for it in self.objects(name))

    @cached_property
    def _seniority(self) -> dict[str, int]:
        return {it.owner: it.number for it in reversed(self.known.versions.values())}

    def _rank(self, item: RegisterObject) -> tuple[int, ...]:
        policy = self.known.policy
        rule = policy.selection_by_class.get(item.kind, policy.selection)
        preference = [*rule.prefer, item.owner].index(item.owner)
        if rule.otherwise == "first-owner":
            return preference, self._seniority[item.owner]
        sign = 1 if rule.otherwise == "earliest" else -1
        start_ms = to_ms(self.known.version(item.version).valid_from)
        return preference, sign * start_ms, sign * item.version
