"""Holds each scan back until the transforms for its stamp have arrived."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lodenav_core.pose import Pose
from lodenav_core.samples import Scan
from lodenav_core.stamps import SECOND
from lodenav_core.transform import Transform
from lodenav_core.transform_buffer import TransformBuffer, TransformError

_PATIENCE = SECOND
_FRESH_SECONDS = 0.5
_MAX_SCANS = 200


class PlacedScan(NamedTuple):
    scan: Scan
    mount: Transform
    odometry: Pose
    fresh: bool  # otherwise odometry has stopped, and this is its last value


class ScanQueue:
    def __init__(self, odom_frame: str, base_frame: str) -> None:
        self.transforms = TransformBuffer()
        self.waiting_for: str | None = "a scan"
        self.dropped = 0
        self._odom_frame, self._base_frame = odom_frame, base_frame
        self._scans: deque[Scan] = deque()
        self._last_odometry: Pose | None = None

    def __len__(self) -> int:
        return len(self._scans)

    def add(self, scan: Scan) -> None:
        self._scans.append(scan)
        if len(self._scans) > _MAX_SCANS:
            self._scans.popleft()
            self.dropped += 1

    def ready(self, *, final: bool = False) -> Iterator[PlacedScan]:
        """The scans that can be used now, in order. With `final`, no more input will come."""
        while self._scans:
            scan = self._scans[0]
            overdue = final or len(self._scans) == _MAX_SCANS
            overdue |= abs(self._scans[-1].stamp - scan.stamp) > _PATIENCE
            try:
                placed = self._place(scan, overdue)
            except TransformError as missing:
                self.waiting_for = str(missing)
                # A scanner in a frame that never appears must not hold up the others.
                if not (overdue and (final or self._last_odometry)):
                    return
                self._scans.popleft()
                self.dropped += 1
                continue
            self._scans.popleft()
            self._last_odometry = placed.odometry
            self.waiting_for = None
            yield placed

    def _place(self, scan: Scan, overdue: bool) -> PlacedScan:
        mount = self.transforms.lookup(self._base_frame, scan.frame, scan.stamp, math.inf)
        if not overdue:
            return PlacedScan(scan, mount, self._odometry(scan.stamp, 0.0), fresh=True)
        with suppress(TransformError):
            return PlacedScan(scan, mount, self._odometry(scan.stamp, _FRESH_SECONDS), fresh=True)
        odometry = self._last_odometry or self._odometry(scan.stamp, math.inf)
        return PlacedScan(scan, mount, odometry, fresh=False)

    def _odometry(self, stamp: int, tolerance: float) -> Pose:
        frames = self._odom_frame, self._base_frame
        return self.transforms.lookup(*frames, stamp, tolerance).to_pose()
