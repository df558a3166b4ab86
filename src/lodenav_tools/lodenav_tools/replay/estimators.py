"""The estimators that replay offers: what each needs from a log, and how it is fed."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import ClassVar

import numpy as np

from lodenav_core.errors import InputError
from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform, PoseEstimate, Scan
from lodenav_core.settings import Settings
from lodenav_core.transform import Transform
from lodenav_core.transform_buffer import TransformBuffer, TransformError
from lodenav_localization.scan_localizer import ScanLocalizer
from lodenav_localization.settings import InitialPose, LocalizerSettings
from lodenav_logs.log import SCAN
from lodenav_logs.sources import OdometrySource, Sources

_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Inputs:
    """All that an estimator may see. The reference is not among it."""

    sources: Sources
    localizer: LocalizerSettings = field(default_factory=LocalizerSettings)
    grid: GridMap | None = None
    initial_pose: Pose | None = None  # of `frame`
    frame: str | None = None  # whose pose is wanted, if not the log's default
    scanner_pose: Pose | None = None


class Estimator(ABC):
    """Creating one raises `InputError` if the log cannot feed it."""

    needs_map: ClassVar[bool] = False

    def __init__(self, inputs: Inputs, *, prefer_tf: bool) -> None:
        self._inputs, frames = inputs, inputs.localizer
        self._odometry: OdometrySource = inputs.sources.odometry(
            frames.odom_frame_id, frames.base_frame_id, prefer_tf=prefer_tf
        )
        self.frame = inputs.frame or inputs.sources.log.pose_frame or self._odometry.base_frame
        link = inputs.sources.link(self._odometry.base_frame, self.frame)
        if link is None:
            base = self._odometry.base_frame
            raise InputError(f"the log has no transform from '{base}' to '{self.frame}'")
        self._offset = link.to_pose()
        self.world_frame = frames.global_frame_id
        self.own_origin = False  # its poses are in a frame of its own, not the map's
        self.settings: dict[str, Settings] = {}  # by section of a settings file

    @abstractmethod
    def estimates(self) -> Iterator[PoseEstimate]:
        """The poses of `frame` in `world_frame`."""


class Odometry(Estimator):
    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs, prefer_tf=False)
        if inputs.initial_pose is None:
            self.world_frame, self.own_origin = self._odometry.odom_frame, True

    def estimates(self) -> Iterator[PoseEstimate]:
        origin, start, previous = None, self._inputs.initial_pose, None
        for stamp, base in self._readings():
            pose = base @ self._offset
            origin = origin or (start @ pose.inverse() if start else Pose())
            if stamp != previous:
                yield PoseEstimate(stamp, origin @ pose)
            previous = stamp

    def _readings(self) -> Iterator[tuple[int, Pose]]:
        source, transforms = self._odometry, TransformBuffer()
        for sample in self._inputs.sources.stream(source):
            assert isinstance(sample, FrameTransform)
            rejected = transforms.rejected
            transforms.add(sample)
            if sample.parent == source.odom_frame and transforms.rejected == rejected:
                try:
                    link = transforms.lookup(source.odom_frame, source.base_frame, sample.stamp)
                except TransformError:
                    continue
                yield sample.stamp, link.to_pose()
        if transforms.rejected:
            _logger.warning("%d invalid transform(s) were skipped.", transforms.rejected)


class Mcl(Estimator):
    needs_map = True

    def __init__(self, inputs: Inputs) -> None:
        self._scan_topic = inputs.sources.topic(SCAN)
        super().__init__(inputs, prefer_tf=True)
        self._mount = self._given_mount()
        settings = replace(
            inputs.localizer,
            odom_frame_id=self._odometry.odom_frame,
            base_frame_id=self._odometry.base_frame,
            scan_topic=self._scan_topic,
        )
        if inputs.initial_pose:
            x, y, yaw = inputs.initial_pose @ self._offset.inverse()
            start = InitialPose(x=x, y=y, yaw=yaw)
            settings = replace(settings, set_initial_pose=True, initial_pose=start)
        if inputs.grid and settings.start and not inputs.grid.cell_at(*settings.start[:2]):
            x, y, _ = inputs.initial_pose or settings.start
            raise InputError(f"the initial pose ({x:g}, {y:g}) is off the map")
        self.settings["amcl"] = self._settings = settings

    def estimates(self) -> Iterator[PoseEstimate]:
        assert self._inputs.grid
        localizer = ScanLocalizer(self._settings, np.random.default_rng(self._settings.seed))
        localizer.set_map(self._inputs.grid)
        if self._mount:
            localizer.add(self._mount)
        for sample in self._inputs.sources.stream(self._odometry, self._scan_topic):
            if self._mount and isinstance(sample, FrameTransform):
                sample = self._mount if sample.child == self._mount.child else sample
            yield from map(self._in_frame, localizer.add(sample))
        yield from map(self._in_frame, localizer.finish())
        statistics = localizer.statistics()
        for key, warning in {
            "odometry_jumps": "Odometry jumped %d time(s); the scans bridged it.",
            "clock_jumps": "The clock jumped back %d time(s).",
            "rejected_transforms": "%d invalid transform(s) were skipped.",
            "dropped_scans": "%d scan(s) have no pose, for want of odometry or a transform.",
        }.items():
            if statistics[key]:
                _logger.warning(warning, statistics[key])

    def _in_frame(self, estimate: PoseEstimate) -> PoseEstimate:
        if self._offset == Pose() or estimate.covariance is None:
            return estimate
        base, pose = estimate.pose, estimate.pose @ self._offset
        lever = np.array([[1, 0, base.y - pose.y], [0, 1, pose.x - base.x], [0, 0, 1]])
        return replace(estimate, pose=pose, covariance=lever @ estimate.covariance @ lever.T)

    def _given_mount(self) -> FrameTransform | None:
        sources, base = self._inputs.sources, self._odometry.base_frame
        for scan in islice(sources.log.samples([self._scan_topic]), 1):
            assert isinstance(scan, Scan)
            if pose := self._inputs.scanner_pose:
                return FrameTransform(0, base, scan.frame, Transform.from_pose(pose), static=True)
            if sources.link(base, scan.frame) is None:
                raise InputError(
                    f"the log has no transform from '{base}' to the scanner's frame "
                    f"'{scan.frame}'. Give the scanner's place with --scanner-pose X Y YAW"
                )
            return None
        raise InputError(f"no scan on {self._scan_topic} can be read")


ESTIMATORS: dict[str, type[Odometry | Mcl]] = {"odometry": Odometry, "mcl": Mcl}
