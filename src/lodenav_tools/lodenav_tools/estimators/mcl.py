"""`mcl`: the laser localizer."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from lodenav_core.errors import InputError
from lodenav_core.pose import Pose
from lodenav_core.robot import InitialPose
from lodenav_core.samples import FrameTransform, PoseEstimate, Sample, Scan
from lodenav_core.transform import Transform
from lodenav_localization.scan_localizer import ScanLocalizer
from lodenav_localization.settings import LocalizerSettings
from lodenav_logs.log import SCAN
from lodenav_logs.sources import OdometrySource
from lodenav_tools.estimators.base import Estimator, Inputs
from lodenav_tools.estimators.imu import Inertial

_logger = logging.getLogger(__name__)

_WARNINGS = {
    "odometry_jumps": "Odometry jumped %d time(s); the scans bridged it.",
    "clock_jumps": "The clock jumped back %d time(s).",
    "rejected_transforms": "%d invalid transform(s) were skipped.",
    "dropped_scans": "%d scan(s) have no pose, for want of odometry or a transform.",
}


class Mcl(Estimator):
    needs = "map"

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs)
        settings, self._scan_topic = inputs.settings(LocalizerSettings), inputs.sources.topic(SCAN)
        frames = settings.odom_frame_id, settings.base_frame_id
        self._inertial = (
            Inertial(replace(inputs, initial_pose=None)) if inputs.inertial_motion else None
        )
        self._odometry = (
            OdometrySource(*frames)
            if self._inertial
            else inputs.sources.odometry(*frames, prefer_tf=True)
        )
        self._offset = self._follow_frame(self._odometry.base_frame)
        self._mount = self._given_mount()
        self.own_origin, self.world_frame = False, settings.global_frame_id
        settings = replace(
            settings,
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
        for sample in chain(filter(None, [self._mount]), self._samples()):
            if self._mount and isinstance(sample, FrameTransform):
                sample = self._mount if sample.child == self._mount.child else sample
            yield from map(self._in_frame, localizer.add(sample))
        yield from map(self._in_frame, localizer.finish())
        for key, count in localizer.statistics().items():
            if count and key in _WARNINGS:
                _logger.warning(_WARNINGS[key], count)

    def _samples(self) -> Iterator[Sample]:
        sources, source = self._inputs.sources, self._odometry
        if not self._inertial:
            yield from sources.stream(source, self._scan_topic)
            return
        recorded = sources.stream(source, self._scan_topic, *self._inertial.topics)
        for each in self._inertial.among(recorded):
            if isinstance(each, PoseEstimate):
                pose = Transform.from_pose(each.pose)
                yield FrameTransform(each.stamp, source.odom_frame, source.base_frame, pose)
            elif not isinstance(each, FrameTransform) or each.child != source.base_frame:
                yield each
        self.settings |= self._inertial.settings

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
