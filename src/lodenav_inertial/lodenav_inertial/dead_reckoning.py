"""Adds steps up to a pose, and their errors up to a covariance."""

import math
from dataclasses import dataclass

import numpy as np

from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import PoseEstimate, Status

# How long errors last. A wrong gyro bias stays wrong, which is why heading dominates. Part of a
# speed error passes with the ground, and part of it lasts, like a wrong scale.
_PASSING_SECONDS, _LASTING_SECONDS = 1.0, 200.0
_LASTING_SHARE = 0.15  # of the speed's variance
_SLIP = 0.02  # metres in any direction, per root metre
_UNKNOWN_RATE = 0.5  # a deviation this large, in rad/s, marks a step as a guess
GYRO_SCALE_ERROR = 0.005  # a step's `rate_deviation` includes this share of its turn rate


@dataclass(frozen=True, slots=True)
class Step:
    """Mean motion over the `seconds` before `stamp`, along the heading at their middle."""

    stamp: int
    seconds: float  # 0 begins a new timeline
    velocity: Pose  # forward, left and yaw, for each second
    speed_deviation: float = 0.0
    rate_deviation: float = 0.0

    @classmethod
    def unknown(cls, stamp: int, seconds: float) -> "Step":
        """For time in which nothing was measured."""
        return cls(stamp, seconds, Pose(), 1.0, _UNKNOWN_RATE)

    @classmethod
    def between(cls, before: Pose, after: Pose, stamp: int, seconds: float) -> "Step":
        """For an estimator that gives poses. It states no deviations."""
        forward, left, turn = before.step_to(after)
        forward, left, _ = Pose(0, 0, -turn / 2) @ Pose(forward, left)
        return cls(stamp, seconds, Pose(forward / seconds, left / seconds, turn / seconds))

    @property
    def is_guess(self) -> bool:
        return self.rate_deviation >= _UNKNOWN_RATE

    @property
    def motion(self) -> Pose:
        """In the frame of the pose before it."""
        forward, left, turn = (rate * self.seconds for rate in self.velocity)
        return Pose(0, 0, turn / 2) @ Pose(forward, left, turn / 2)


class DeadReckoning:
    def __init__(self, start: Pose | None = None) -> None:
        self.pose = start or Pose()
        # Over x, y, yaw, and three errors of unit variance: passing speed, lasting speed, rate.
        self._covariance = np.diag([1e-6, 1e-6, 1e-6, 1, 1, 1])

    def add(self, step: Step) -> PoseEstimate:
        """The status is lost for a step that was not measured."""
        before, self.pose = self.pose, self.pose @ step.motion
        if guessed := step.is_guess:
            reach, turn = step.speed_deviation * step.seconds, step.rate_deviation * step.seconds
            self._covariance[:3, :3] += np.diag([reach, reach, min(turn, math.pi)]) ** 2
        else:
            self._propagate(step, before)
        status = Status.LOST if guessed else Status.TRACKING
        return PoseEstimate(step.stamp, self.pose, self._covariance[:3, :3].copy(), status)

    def _propagate(self, step: Step, before: Pose) -> None:
        seconds, heading = step.seconds, before.yaw + step.velocity.yaw * step.seconds / 2
        passing, lasting = (
            math.exp(-seconds / span) for span in (_PASSING_SECONDS, _LASTING_SECONDS)
        )
        along = np.array([math.cos(heading), math.sin(heading)]) * step.speed_deviation * seconds
        change: Floats = np.diag([1, 1, 1, passing, lasting, lasting])
        change[:2, 2] = before.y - self.pose.y, self.pose.x - before.x
        change[:2, 3] = along * math.sqrt(1 - _LASTING_SHARE)
        change[:2, 4] = along * math.sqrt(_LASTING_SHARE)
        change[2, 5] = step.rate_deviation * seconds
        slip = _SLIP**2 * step.velocity.distance * seconds
        fresh = [slip, slip, 0, 1 - passing**2, 1 - lasting**2, 1 - lasting**2]
        self._covariance = change @ self._covariance @ change.T + np.diag(fresh)
