"""Feeds the thesis's filter from samples in any order."""

import numpy as np

from lodenav_core.grid_map import GridMap
from lodenav_core.samples import FrameTransform, PlaceMatch, PoseEstimate, Range, Sample
from lodenav_core.transform_buffer import TransformBuffer
from lodenav_localization.omni.model import OmniModel
from lodenav_localization.omni.recognizer import Recognition
from lodenav_localization.omni.waypoint_filter import WaypointFilter
from lodenav_localization.reading_queue import MAX_READINGS, ReadingQueue
from lodenav_localization.settings import WaypointSettings


class WaypointLocalizer:
    def __init__(
        self,
        model: OmniModel,
        grid: GridMap,
        settings: WaypointSettings,
        rng: np.random.Generator,
        frames: tuple[str, str],
        heading: float | None,
    ) -> None:
        """`frames` are odometry's and the base's."""
        self._filter = WaypointFilter(model, grid, settings, rng, heading)
        self._transforms = TransformBuffer()
        self._ranges, self._matches = (ReadingQueue(self._transforms, *frames) for _ in range(2))
        self._waiting: dict[PlaceMatch, Recognition] = {}

    def add(self, sample: Sample | Recognition) -> list[PoseEstimate]:
        if isinstance(sample, FrameTransform):
            self._transforms.add(sample)
        elif isinstance(sample, Range):
            self._ranges.add(sample)
        elif isinstance(sample, Recognition):
            self._matches.add(sample.match)
            self._waiting[sample.match] = sample
            if len(self._waiting) > MAX_READINGS:  # the queue has dropped it too
                del self._waiting[next(iter(self._waiting))]
        for reading, mount, _, _ in self._ranges.ready():
            assert isinstance(reading, Range)
            self._filter.add_range(reading, mount.to_pose())
        return [
            self._filter.update(self._waiting.pop(match), odometry)
            for match, _, odometry, _ in self._matches.ready()
            if isinstance(match, PlaceMatch)
        ]
