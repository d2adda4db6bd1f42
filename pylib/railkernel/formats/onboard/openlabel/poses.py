"""Brings cuboids and lines from a sensor's coordinates into the vehicle's."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.linalg import det
from numpy.typing import NDArray

from railkernel.errors import input_error
from railkernel.formats.onboard.openlabel.schema import Pose
from railkernel.reference.zones.frame import Box

Array = NDArray[np.float64]

_AXES = re.compile(r"(?!.*(.)\1)[XYZ]{3}")
"""Three axes, none twice in a row."""


class Mount(NamedTuple):
    """Where a coordinate system sits on the one that it belongs to in the end."""

    root: str | None
    rotation: Array
    shift: Array


def rigid_motion(pose: Pose, name: str) -> tuple[Array, Array]:
    """The rotation and the shift of a pose, in whichever notation it has."""
    turn, shift = None, np.array(pose.translation, float)
    if pose.matrix4x4:
        matrix = np.reshape(pose.matrix4x4, (4, 4)).astype(float)
        if np.allclose(matrix[3], (0, 0, 0, 1)):
            turn, shift = matrix[:3, :3], matrix[:3, 3]
    elif pose.quaternion:
        turn = _from_quaternion(pose.quaternion)
    elif pose.euler_angles and _AXES.fullmatch(pose.sequence.upper()):
        turn = _from_angles(pose.sequence.upper(), pose.euler_angles)
    if turn is None or not np.allclose(turn @ turn.T, np.eye(3), atol=1e-3) or det(turn) < 0:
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


def is_placeholder(numbers: Sequence[float]) -> bool:
    """Whether a cuboid stands for none: it has no numbers, or KITTI's -1000 and negative sizes."""
    return not numbers or (max(numbers[:3]) <= -1000 and max(numbers[-3:]) < 0)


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
