"""People who stroll in straight legs, and now and then stand about.

They slow down and step aside for what is in front of them, and never walk into the robot. They
do not foresee its motion and do not get out of its way: keeping clear of them is its job.
"""

import math
from collections.abc import Callable

import numpy as np

from lodenav_core.pose import Pose
from lodenav_sim.world import Point, World

RADIUS = 0.25
_PERSONAL_SPACE = 0.15
_SIDESTEPS = (0.0, -0.5, 0.5, -1.0, 1.0)
_DIRECTIONS = np.linspace(0, math.tau, 48, endpoint=False)
_NOBODY = np.empty((0, 3))


class Person:
    def __init__(self, place: Point, rng: np.random.Generator) -> None:
        self.x, self.y = place
        self._rng = rng
        self._pace = rng.uniform(0.7, 1.4)
        self._heading = self._leg_left = self._pause = 0.0

    def walk(
        self, world: World, seconds: float, robot_gap: Callable[[float, float], float]
    ) -> None:
        """`robot_gap` is the distance from a point to the robot's outline."""
        if self._pause > 0:
            self._pause -= seconds
            return
        if self._leg_left <= 0:
            self._choose_leg(world)
        gap = robot_gap(self.x, self.y) - RADIUS
        stride = seconds * min(self._pace, 0.25 + max(gap, 0))
        for sidestep in _SIDESTEPS:
            cos, sin = math.cos(self._heading + sidestep), math.sin(self._heading + sidestep)
            x, y = self.x + cos * stride, self.y + sin * stride
            ahead = robot_gap(x + 0.2 * cos, y + 0.2 * sin) - RADIUS if gap < 1 else gap
            keeps_off = min(ahead, robot_gap(x, y) - RADIUS if gap < 1 else gap) > min(
                gap, _PERSONAL_SPACE
            )
            if (
                keeps_off
                and world.is_floor(x, y)
                and world.room_at(x, y) > min(RADIUS, world.room_at(self.x, self.y) - 1e-6)
            ):
                self.x, self.y, self._leg_left = x, y, self._leg_left - stride
                return
        self._leg_left, self._pause = 0.0, self._rng.uniform(0.1, 0.6)

    def _choose_leg(self, world: World) -> None:
        directions = _DIRECTIONS + self._rng.uniform(0, _DIRECTIONS[1])
        lengths = np.minimum(world.cast(Pose(self.x, self.y), directions, 12, _NOBODY), 12)
        choice = self._rng.choice(
            len(lengths), p=(lengths + 0.01) ** 2 / ((lengths + 0.01) ** 2).sum()
        )
        self._heading, self._leg_left = directions[choice], lengths[choice] - 0.5
        self._pause = self._rng.uniform(0.5, 3) if self._rng.random() < 0.2 else 0.0
