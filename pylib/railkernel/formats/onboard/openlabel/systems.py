"""Finds the way from any coordinate system of a recording to the vehicle's, frame by frame."""

from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from railkernel.errors import input_error, require_known
from railkernel.formats.onboard.openlabel.poses import Mount, rigid_motion
from railkernel.formats.onboard.openlabel.schema import Pose, System, Transform

_DEEPEST = 32

_Links = dict[str, dict[str, tuple[Pose, bool]]]
"""For a system and its neighbour: a pose, and whether it leads from the neighbour instead."""


def _links(poses: Iterable[tuple[str, str, Pose]]) -> _Links:
    links: _Links = {}
    for source, target, pose in poses:
        links.setdefault(source, {})[target] = pose, False
        links.setdefault(target, {}).setdefault(source, (pose, True))
    return links


class Systems:
    """The coordinate systems of a recording. A frame's transform replaces a static pose."""

    def __init__(self, systems: Mapping[str, System], transforms: Iterable[Transform]) -> None:
        self._systems = systems
        moving = {frozenset((it.src, it.dst)) for it in transforms}
        # Where the vehicle stood on the ground at the start says nothing of a later frame.
        self._static = _links(
            (name, system.parent, system.pose_wrt_parent)
            for name, system in systems.items()
            if system.parent
            and system.pose_wrt_parent
            and not (self._is_ground(system.parent) and {name, system.parent} in moving)
        )
        self._vehicles = [
            name for name in systems if self._is_local(name) and self._own_vehicle(name) == name
        ]
        self._frame: _Links = {}
        self._mounts: dict[str, Mount] = {}

    def enter(self, transforms: Iterable[Transform]) -> None:
        """Take the transforms of the next frame."""
        links = _links((it.src, it.dst, it.transform_src_to_dst) for it in transforms)
        if links or self._frame:
            self._frame, self._mounts = links, {}

    def mount(self, name: str | None) -> Mount:
        """Where a system sits on the vehicle in this frame."""
        if name is None or not self._systems:
            return Mount(name, np.eye(3), np.zeros(3))
        if name not in self._mounts:
            self._mounts[name] = self._find(name)
        return self._mounts[name]

    def _find(self, name: str) -> Mount:
        own = self._own_vehicle(name)
        is_settled = own is not None and self._is_local(own)
        targets = self._vehicles if len(self._vehicles) == 1 and not is_settled else []
        for target in (*targets, *([own] if own else [])):
            for layers in ((self._frame,), (self._static, self._frame)):
                if mount := _walk(name, target, layers):
                    return mount
        if own is None:
            raise input_error(
                "bad-value",
                f"the coordinate system {name} is fixed to the ground, and no transform of this "
                "frame leads from it to the train",
                help="add that transform, or export the labels in the coordinates of the vehicle",
            )
        raise input_error(
            "missing-field",
            f"neither a pose_wrt_parent nor a transform leads from the coordinate system {name} "
            f"to {own}",
        )

    def _is_ground(self, name: str) -> bool:
        system = self._systems.get(name)
        return bool(system and system.type.casefold().startswith(("scene", "geo")))

    def _is_local(self, name: str) -> bool:
        return self._systems[name].type.casefold().startswith("local")

    def _own_vehicle(self, name: str) -> str | None:
        """The uppermost local system above this one, or else the uppermost that is no ground."""
        chain: list[str] = []
        above: str | None = name
        while above and not self._is_ground(above):
            if above not in self._systems and any(map(self._is_local, chain)):
                break
            require_known("coordinate system", above, self._systems)
            if len(chain) == _DEEPEST:
                message = f"coordinate systems form a circle, or nest more than {_DEEPEST} deep"
                raise input_error("limit", message)
            chain.append(above)
            above = self._systems[above].parent
        return next(reversed([*filter(self._is_local, chain)] or chain), None)


def _walk(start: str, target: str, layers: tuple[_Links, ...]) -> Mount | None:
    """The shortest chain of poses between two systems. A later layer's pose wins."""
    came_from: dict[str, tuple[str, Pose, bool] | None] = {start: None}
    waiting = deque([start])
    while waiting and target not in came_from:
        here = waiting.popleft()
        onward = {name: link for it in layers for name, link in it.get(here, {}).items()}
        for name in sorted(onward.keys() - came_from.keys()):
            came_from[name] = here, *onward[name]
            waiting.append(name)
    if target not in came_from:
        return None
    rotation, shift, name = np.eye(3), np.zeros(3), target
    while step := came_from[name]:
        before, pose, is_inverse = step
        turn, offset = rigid_motion(pose, name if is_inverse else before)
        if is_inverse:
            turn, offset = turn.T, -turn.T @ offset
        rotation, shift, name = rotation @ turn, rotation @ offset + shift, before
    return Mount(target, rotation, shift)
