"""What every strategy is given, and what it must offer."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lodenav_core.pose import Floats, Pose
from lodenav_swarm.plan.routes import Route, Router, bias
from lodenav_swarm.settings import SwarmSettings


class Leg(NamedTuple):
    """What a vehicle measured between two reports that reached the base."""

    turn: float
    distance: float
    bearing: float  # of the motion, from the new heading
    seconds: float
    compass: float  # NaN if there is none
    bumped: bool
    heard_back: float  # how far behind the vehicle the middle of its listening lies
    strengths: Floats  # as in `Report`, with an entry for each of the swarm's beacons
    packets: NDArray[np.int64]


class Course(NamedTuple):
    heading: float
    distance: float


class Tracker(ABC):
    """One vehicle's whereabouts."""

    pose: Pose
    covariance: Floats  # of x, y and yaw

    def __init__(self, router: Router, rng: np.random.Generator) -> None:
        self._walls, self._rng = router.walls, rng

    @abstractmethod
    def update(self, leg: Leg) -> None: ...

    def particles(self) -> Floats:
        """A row of x and a row of y."""
        return np.array(self.pose[:2])[:, None]

    def is_stuck(self) -> bool:
        """Whether the bump that it has just had calls for backing off."""
        return True

    def explore(self, near_goal: bool) -> Course | None:
        """Where to fly to learn its place, if it needs to."""
        return None

    def navigate(self, route: Route) -> Course:
        return Course(*bias(self._walls, route, self.pose.x, self.pose.y))

    @property
    def spread(self) -> float:
        """The standard deviation of the place, along its worst axis."""
        (xx, xy), (_, yy) = self.covariance[:2, :2].tolist()
        return max((xx + yy) / 2 + (((xx - yy) / 2) ** 2 + xy**2) ** 0.5, 0.0) ** 0.5


class Strategy(ABC):
    """What the vehicles share."""

    def __init__(self, settings: SwarmSettings, router: Router, rng: np.random.Generator) -> None:
        self.settings, self.router, self.rng = settings, router, rng

    @abstractmethod
    def track(self, start: Pose, heading_spread: float) -> Tracker: ...

    def signatures(self) -> Floats:
        """A row of x and a row of y, of the places whose signature is known."""
        return np.zeros((2, 0))

    def forget(self, beacon: int) -> None:  # noqa: B027 (not all listen)
        """What was heard of a beacon no longer holds."""

    def scattered(self, start: Pose, heading_spread: float, count: int) -> Floats:
        spreads = [[self.settings.noise.start]] * 2 + [[heading_spread]]
        return self.rng.normal(np.array(start)[:, None], spreads, (3, count))
