"""The laser's sensor model."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import Scan
from lodenav_core.transform import Transform
from lodenav_localization.laser_search import find_places
from lodenav_localization.likelihood_field import LikelihoodField
from lodenav_localization.models import Proposals
from lodenav_localization.settings import LocalizerSettings

# Neighbouring beams share the map's errors, so a scan is worth only this many independent ones.
_INDEPENDENT_BEAMS = 20
_FEWEST_BEAMS = 8
_COVER_RANGE = 0.3  # a scan that sees no further would fit inside any wall
_FULL_WEIGHT_RANGE = 2.5


@dataclass(frozen=True, eq=False)
class LaserObservation:
    field: LikelihoodField
    sensor: Floats  # its position on the robot
    points: Floats  # where the beams ended, in the robot's frame
    blinded: bool  # most readings were invalid or too close, as with a covered scanner

    def log_likelihood(self, poses: Floats) -> Floats:
        scores = self.field.score(poses, self.points)
        scores *= min(1.0, _INDEPENDENT_BEAMS / max(self.points.shape[1], 1))
        return scores

    def fit(self, pose: Pose) -> float | None:
        if self.points.shape[1] < _FEWEST_BEAMS:
            return 0.5 if self.blinded else None
        return self.field.agreement(pose, self.sensor, self.points)

    def propose(self, rng: np.random.Generator, near: Pose | None) -> Proposals:
        if self.points.shape[1] < _FEWEST_BEAMS:
            return Proposals([], 0.0)
        return find_places(self.field, self.points, rng, near)


class LaserModel:
    def __init__(self, grid: GridMap, settings: LocalizerSettings) -> None:
        self.field = LikelihoodField(grid, settings.laser_noise)
        self._settings = settings

    def observe(self, scan: Scan, mount: Transform) -> LaserObservation:
        """`mount` is the scanner in the robot's frame; it may be turned over or off centre."""
        ranges, settings = scan.ranges, self._settings
        # Some drivers leave their limits at zero.
        longest = min(
            limit for limit in (scan.range_max, settings.laser_max_range, 1e3) if limit > 0
        )
        shortest = max(0.0, settings.laser_min_range, scan.range_min)
        sane = abs(scan.angle_min) < 100 and 0 < abs(scan.angle_increment) < 7
        valid = np.flatnonzero((ranges > shortest) & (ranges < longest) & sane)
        if np.count_nonzero(ranges[valid] > _COVER_RANGE) < _FEWEST_BEAMS:
            valid = valid[:0]
        blinded = len(valid) < _FEWEST_BEAMS and (ranges >= longest).sum() <= len(ranges) / 2
        beams = _spread_over_surfaces(valid, ranges[valid], settings.max_beams)
        angles = scan.angle_min + scan.angle_increment * beams
        local = np.array([np.cos(angles), np.sin(angles)]) * ranges[beams]
        sensor = np.array(mount.translation[:2], dtype=np.float64)
        points = mount.rotation_matrix()[:2, :2] @ local + sensor[:, None]
        return LaserObservation(self.field, sensor, points, bool(blinded))


def _spread_over_surfaces(
    beams: NDArray[np.intp], ranges: NDArray[np.float32], count: int
) -> NDArray[np.intp]:
    """Chosen by angle, a person next to the scanner would outvote all the walls behind."""
    count = min(count, len(beams))
    if not count:
        return beams
    reach = np.cumsum(np.minimum(ranges, _FULL_WEIGHT_RANGE), dtype=np.float64)
    return beams[np.searchsorted(reach, (np.arange(count) + 0.5) * (reach[-1] / count))]
