"""The camera's sensor model, over the places that recent images were matched to."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from lodenav_core.compiled import compiled, cos_sin, wrapped
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import PlaceMatch
from lodenav_core.stamps import SECOND
from lodenav_localization.models import Proposals

FAMILIAR = 0.5  # the confidence below which an image is not used
MAX_DELAY = 2 * SECOND

_MEMORY, _MAX_REMEMBERED = SECOND * 8 // 10, 8
_LEAST_COVARIANCE = np.diag([0.02, 0.02, 0.005]) ** 2
_STRAY = 1e-3
# Images from nearly the same spot share their errors, so each counts for less.
_INDEPENDENT_DISTANCE, _INDEPENDENT_TURN, _LEAST_WEIGHT = 0.25, 0.5, 0.1
_NEAR, _NEAR_HEADING = 0.35, 0.2
_FIT_PER_LOG_ODDS, _LEAST_SUPPORT = 0.1, 0.003
_CERTAIN, _COVERAGE_PER_WEIGHT = 0.98, 0.4
_MARGIN = 0.3  # odds of 20 to 1


@dataclass(frozen=True, eq=False)
class _View:
    stamp: int
    odometry: Pose
    places: Floats  # rows of probability, x, y, yaw, and the nine entries of inverse covariance

    def carried_to(self, odometry: Pose) -> Floats:
        """Where each place has led by now. This is how an image is applied at its own stamp."""
        return _carried(self.places, *map(float, self.odometry.step_to(odometry)))


@dataclass(frozen=True, eq=False)
class CameraObservation:
    recent: list[Floats]  # the places of each image, oldest first
    weight: float  # of the newest; 0 once it has been used

    def log_likelihood(self, poses: Floats) -> Floats:
        return self.weight * _log_likelihood(self.recent[-1], poses)

    def fit(self, pose: Pose) -> float:
        """Over several images, as one may be mistaken."""
        supports = (_support(places, *map(float, pose)) for places in self.recent)
        mean = sum(math.log(each + _LEAST_SUPPORT) for each in supports) / len(self.recent)
        return min(1 + _FIT_PER_LOG_ODDS * mean, 1.0)

    def is_only_blocked(self, pose: Pose) -> bool:
        return False

    def propose(self, rng: np.random.Generator, near: Pose | None) -> Proposals:
        places = self.recent[-1]
        poses = [Pose(*row) for row in places[:, 1:4].tolist()]
        best = self.fit(poses[0])
        if near and self.fit(near) > max(best - _FIT_PER_LOG_ODDS, 1 - _FIT_PER_LOG_ODDS):
            return Proposals(poses, 1.0)  # it is where it was thought to be
        # A view that could be of several places is settled only by driving on.
        is_certain = best > 1 + _FIT_PER_LOG_ODDS * math.log(_CERTAIN)
        return Proposals(poses, 0.5 if is_certain else _COVERAGE_PER_WEIGHT * self.weight, _MARGIN)


class CameraModel:
    def __init__(self) -> None:
        self._views: deque[_View] = deque(maxlen=_MAX_REMEMBERED)
        self._used: _View | None = None

    def add(self, match: PlaceMatch, odometry: Pose) -> None:
        """`odometry` is that at the image's stamp. An image of no known place is passed over."""
        if _is_usable(match) and not (self._views and match.stamp <= self._views[-1].stamp):
            inverses = np.linalg.inv(match.covariances + _LEAST_COVARIANCE).reshape(-1, 9)
            chances = match.probabilities / match.confidence
            self._views.append(_View(match.stamp, odometry, np.c_[chances, match.poses, inverses]))

    def observe(self, stamp: int, odometry: Pose) -> CameraObservation | None:
        """None if no place was recognised of late."""
        if not self._views or stamp - (newest := self._views[-1]).stamp > MAX_DELAY:
            return None
        recent = [view for view in self._views if newest.stamp - view.stamp <= _MEMORY]
        weight = float(newest is not self._used)
        if self._used:
            step = self._used.odometry.step_to(newest.odometry)
            novelty = step.distance / _INDEPENDENT_DISTANCE + abs(step.yaw) / _INDEPENDENT_TURN
            weight *= min(max(novelty, _LEAST_WEIGHT), 1.0)
        return CameraObservation([view.carried_to(odometry) for view in recent], weight)

    def mark_used(self) -> None:
        self._used = self._views[-1] if self._views else None


def _is_usable(match: PlaceMatch) -> bool:
    """Matches may come from any program, over a topic."""
    return (
        len(match.probabilities) == len(match.poses)
        and FAMILIAR <= match.confidence < 1.001
        and bool((match.probabilities >= 0).all() and (np.abs(match.poses) < 1e9).all())
        and bool((np.abs(match.covariances) < 1e6).all())
        and bool(
            (
                np.linalg.eigvalsh(match.covariances + match.covariances.transpose(0, 2, 1)) >= 0
            ).all()
        )
    )


@compiled
def _carried(places: Floats, forward: float, left: float, turn: float) -> Floats:
    moved = places.copy()
    for place in moved:
        cos, sin = cos_sin(place[3])
        place[1] += cos * forward - sin * left
        place[2] += sin * forward + cos * left
        place[3] = wrapped(place[3] + turn)
    return moved


@compiled
def _support(places: Floats, x: float, y: float, yaw: float) -> float:
    total = 0.0
    for place in places:
        apart = (
            math.hypot(place[1] - x, place[2] - y) / _NEAR,
            wrapped(place[3] - yaw) / _NEAR_HEADING,
        )
        total += place[0] * math.exp(-0.125 * (apart[0] ** 2 + apart[1] ** 2) ** 2)
    return total


@compiled
def _log_likelihood(places: Floats, poses: Floats) -> Floats:
    """A mixture with heavy tails, above a floor that leaves far particles all alike."""
    totals = np.full(poses.shape[1], _STRAY)
    for place in places:
        chance, x, y, yaw, xx, xy, xa, _, yy, ya, _, _, aa = place
        for i in range(len(totals)):
            u, v, w = poses[0, i] - x, poses[1, i] - y, wrapped(poses[2, i] - yaw)
            squares = (
                xx * u * u + yy * v * v + aa * w * w + 2 * (xy * u * v + xa * u * w + ya * v * w)
            )
            totals[i] += chance / (1 + squares / 10) ** 5
    return np.log(totals)
