"""Brings cuboids and lines from a sensor's coordinates into the vehicle's."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railkernel.errors import input_error, require_known
from railkernel.formats.onboard.openlabel.schema import Pose, System
from railkernel.reference.zones.frame import Box

Array = NDArray[np.float64]

_DEEPEST = 32


class Mount(NamedTuple):
    """Where a coordinate system sits on the one that it belongs to in the end."""

    root: str | None
    rotation: Array
    shift: Array


def mount(systems: Mapping[str, System], name: str | None) -> Mount:
    """Follows the parents up to the vehicle's own system, which OpenLABEL calls local."""
    rotation, shift = np.eye(3), np.zeros(3)
    if name is None or not systems:
        return Mount(name, rotation, shift)
    for _ in range(_DEEPEST):
        require_known("coordinate system", name, systems)
        system: System = systems[name]
        if system.type.casefold().startswith(("scene", "geo")):
            raise input_error(
                "bad-value",
                f"the coordinate system {name} is fixed to the ground, not to the train",
                help="export the labels in the coordinates of the vehicle or of a sensor",
            )
        if not system.parent or system.type.casefold().startswith("local"):
            return Mount(name, rotation, shift)
        if system.pose_wrt_parent is None:
            raise input_error(
                "missing-field", f"the coordinate system {name} has no pose_wrt_parent"
            )
        turn, offset = _pose(system.pose_wrt_parent, name)
        rotation, shift, name = turn @ rotation, turn @ shift + offset, system.parent
    raise input_error(
        "limit", f"coordinate systems form a circle, or nest more than {_DEEPEST} deep"
    )


def _pose(pose: Pose, name: str) -> tuple[Array, Array]:
    turn, shift = None, np.array(pose.translation, float)
    if pose.matrix4x4:
        matrix = np.reshape(pose.matrix4x4, (4, 4)).astype(float)
        if np.allclose(matrix[3], (0, 0, 0, 1)):
            turn, shift = matrix[:3, :3], matrix[:3, 3]
    elif pose.quaternion:
        turn = _from_quaternion(pose.quaternion)
    elif pose.euler_angles and sorted(pose.sequence.upper()) == list("XYZ"):
        turn = _from_angles(pose.sequence.upper(), pose.euler_angles)
    if turn is None or not np.allclose(turn @ turn.T, np.eye(3), atol=1e-3):
        raise input_error(
            "bad-value", f"the pose of the coordinate system {name} is no rigid motion"
        )
    return turn, shift


def _from_quaternion(numbers: Sequence[float]) -> Array | None:
    if (norm := math.hypot(*numbers)) < 1e-6:
        return None
    x, y, z, w = (it / norm for it in numbers)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    turn: Array = np.eye(3) + 2 * w * cross + 2 * cross @ cross
    return turn


def _from_angles(axes: str, angles: Sequence[float]) -> Array:
    turn = np.eye(3)
    for axis, angle in zip(axes, angles, strict=True):
        half = [math.sin(angle / 2) if axis == it else 0.0 for it in "XYZ"] + [math.cos(angle / 2)]
        turn = turn @ np.asarray(_from_quaternion(half))
    return turn


def line(numbers: Sequence[float], on: Mount) -> Array:
    """The points of a poly3d, in the vehicle's coordinates."""
    if len(numbers) % 3:
        raise input_error(
            "bad-value", f"a poly3d has three numbers a point, not {len(numbers)} in all"
        )
    return np.asarray(np.reshape(numbers, (-1, 3)) @ on.rotation.T + on.shift)


def upright(numbers: Sequence[float], on: Mount) -> Box:
    """An upright box around the cuboid; around every way it might lie, if it does not say."""
    if len(numbers) not in (9, 10):
        raise input_error("bad-value", f"a cuboid has 9 or 10 numbers, not {len(numbers)}")
    sizes, angles = np.array(numbers[-3:], float), numbers[3:-3]
    if sizes.min() < 0:
        raise input_error("bad-value", "a cuboid has a negative size")
    x, y, z = (on.rotation @ numbers[:3] + on.shift).tolist()
    turn = _from_quaternion(angles) if len(angles) == 4 else _from_angles("ZYX", angles[::-1])
    if turn is None:
        across = math.hypot(*sizes)
        return Box(x, y, z, across, across, across)
    turn = on.rotation @ turn
    yaw = math.atan2(turn[1, 0], turn[0, 0])
    cos, sin = math.cos(yaw), math.sin(yaw)
    tilt = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ turn
    length, width, height = (np.abs(tilt) @ sizes).tolist()
    return Box(x, y, z, length, width, height, yaw)
