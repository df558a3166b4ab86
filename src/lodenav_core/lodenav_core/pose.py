"""Poses on the floor: metres and radians, x forward, y left, yaw counter-clockwise."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]


def wrap_angle(angle: float) -> float:
    return (angle + math.pi) % math.tau - math.pi


def wrap_angles(angles: Floats) -> Floats:
    return (angles + math.pi) % math.tau - math.pi


class Pose(NamedTuple):
    """A planar pose. `a @ b` is b, given in the frame of a, in the frame that a is given in."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def __matmul__(self, other: "Pose") -> "Pose":
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * other.x - sin * other.y,
            self.y + sin * other.x + cos * other.y,
            wrap_angle(self.yaw + other.yaw),
        )

    def inverse(self) -> "Pose":
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(-cos * self.x - sin * self.y, sin * self.x - cos * self.y, -self.yaw)

    def step_to(self, other: "Pose") -> "Pose":
        """Where `other` is as seen from here."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        east, north = other.x - self.x, other.y - self.y
        return Pose(
            cos * east + sin * north, cos * north - sin * east, wrap_angle(other.yaw - self.yaw)
        )

    @property
    def distance(self) -> float:
        return math.hypot(self.x, self.y)


def compose_poses(first: Floats | Pose, second: Floats | Pose) -> Floats:
    """`first @ second` for arrays whose last axis is x, y, yaw."""
    a, b = np.asarray(first), np.asarray(second)
    cos, sin = np.cos(a[..., 2]), np.sin(a[..., 2])
    x = a[..., 0] + cos * b[..., 0] - sin * b[..., 1]
    y = a[..., 1] + sin * b[..., 0] + cos * b[..., 1]
    return np.stack([x, y, wrap_angles(a[..., 2] + b[..., 2])], axis=-1)


def steps_between(start: Floats, end: Floats) -> Floats:
    """`start.step_to(end)` for arrays whose last axis is x, y, yaw."""
    unturn = np.zeros_like(start)
    unturn[..., 2] = -start[..., 2]
    difference = end - start
    difference[..., 2] = end[..., 2]
    return compose_poses(unturn, difference)


def lever_arms(start: Floats | Pose, end: Floats | Pose) -> Floats:
    """How errors in x, y and yaw at `start` show at `end`, which is fixed to it: 3 by 3 each."""
    a, b = np.asarray(start), np.asarray(end)
    levers = np.tile(np.eye(3), (*a.shape[:-1], 1, 1))
    levers[..., 0, 2], levers[..., 1, 2] = a[..., 1] - b[..., 1], b[..., 0] - a[..., 0]
    return levers
