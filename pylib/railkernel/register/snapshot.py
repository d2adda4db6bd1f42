"""The infrastructure of one version vector."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from railkernel._io import PathLike, write_file
from railkernel.model.facts import Fact
from railkernel.model.network import Network
from railkernel.model.policy import RESTRICTION
from railkernel.model.train import stated_fields
from railkernel.register.checks import CHECKS
from railkernel.register.contents import Contents
from railkernel.register.findings import Inconsistency, RegisterObject
from railkernel.register.results import ResultList
from railkernel.register.versions import RegisterAsOf, Version


class Snapshot:
    """The infrastructure in force at one instant, as `Register.snapshot` returns it.

    Attributes:
        versions: The versions and restrictions in force.
    """

    def __init__(
        self,
        connection: sa.Connection,
        known: RegisterAsOf,
        vector: Sequence[int],
        kinds: Collection[str] | None = None,
        key: str | None = None,
    ) -> None:
        self._contents = Contents(connection, known, vector, kinds, key)
        self.versions: tuple[Version, ...] = self._contents.versions

    def objects(
        self, kind: str | None = None, *, owner: str | None = None
    ) -> ResultList[RegisterObject]:
        """List the objects in force.

        Args:
            kind: Only those of this class.
            owner: Only this owner's.

        Returns:
            The objects, by class and key.
        """
        return ResultList(self._contents.objects(kind, owner=owner), "objects")

    def get(self, kind: str, key: str) -> RegisterObject | None:
        """Look up one object.

        Args:
            kind: The object's class, such as `"signal"`.
            key: The object's key, as a rule its id.

        Returns:
            The object, or `None` if there is none in force.
        """
        return self._contents.get(kind, key)

    def counts(self) -> Mapping[str, int]:
        """Count the objects in force.

        Returns:
            How many there are of each class.
        """
        return {kind: len(objects) for kind, objects in sorted(self._contents.chosen.items())}

    @property
    def network(self) -> Network:
        """The network, without the objects that `check` finds dangling, invalid or misfitting."""
        return self._contents.network

    @property
    def restrictions(self) -> list[Fact]:
        """The facts of the restrictions in force."""
        return [Fact.model_validate_json(it.text) for it in self.objects(RESTRICTION)]

    def check(
        self, *checks: Callable[["Snapshot"], Iterable[Inconsistency]]
    ) -> ResultList[Inconsistency]:
        """Find dangling references, misfits at borders and other inconsistencies.

        Args:
            *checks: Checks of your own. Each takes the snapshot and yields inconsistencies.

        Returns:
            What the built-in checks find, and then yours. The list is empty if all is well.
        """
        found = [it for check in CHECKS for it in check(self._contents)]
        found += [it for check in checks for it in check(self)]
        return ResultList(found, "inconsistencies")

    def write_network(self, path: PathLike) -> None:
        """Write the network as railkernel JSON, like `register show --out`.

        Args:
            path: The file to write.

        Raises:
            InputError: The file cannot be written.
        """
        heading = {"format": self.network.format, "version": self.network.version}
        document = heading | stated_fields(self.network)
        write_file(Path(path), json.dumps(document, indent=1).encode())

    def to_dict(self, *, classes: Collection[str] = (), owner: str | None = None) -> dict[str, Any]:
        """Convert the snapshot to plain data.

        Args:
            classes: The classes whose objects to list; none if left out.
            owner: List only this owner's versions and objects.

        Returns:
            The object that `register show --json` prints.

        Raises:
            InputError: There is no such class.
        """
        self._contents.known.require_classes(classes)
        versions = [it for it in self.versions if owner in (None, it.owner)]
        objects = (it for kind in sorted(set(classes)) for it in self.objects(kind, owner=owner))
        return {
            "versions": [it.to_dict() for it in versions if not it.is_restriction],
            "restrictions": [it.to_dict() for it in versions if it.is_restriction],
            "routes": len(self.network.routes),
            "station_paths": len(self.network.station_paths),
            "counts": self.counts(),
            "objects": [it.to_dict() for it in objects],
        }

    def to_records(self) -> list[dict[str, Any]]:
        """Convert the objects to rows for a data frame.

        Returns:
            One flat dict for each object, with its content as JSON text.
        """
        return self.objects().to_records()

    def __repr__(self) -> str:
        return f"<Snapshot: {len(self.versions)} versions, {sum(self.counts().values())} objects>"

    def __str__(self) -> str:
        counts = ", ".join(f"{kind}: {count}" for kind, count in self.counts().items())
        return "\n".join([*map(str, self.versions), counts or "nothing is in force"])
