"""Laser localization from samples in any order. Nodes and replay both drive this class."""

from dataclasses import replace

import numpy as np

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import FrameTransform, PoseEstimate, Sample, Scan, Status
from lodenav_core.stamps import JumpDetector
from lodenav_core.transform import Transform
from lodenav_localization.laser import LaserModel
from lodenav_localization.localizer import GIVEN_POSE_COVARIANCE, Localizer
from lodenav_localization.motion import odometry_trust
from lodenav_localization.scan_queue import PlacedScan, ScanQueue
from lodenav_localization.settings import LocalizerSettings


class ScanLocalizer:
    def __init__(self, settings: LocalizerSettings, rng: np.random.Generator) -> None:
        self.map_to_odom: FrameTransform | None = None  # at the latest scan that settled it
        self._settings = settings
        self._queue = ScanQueue(settings.odom_frame_id, settings.base_frame_id)
        self._laser: LaserModel | None = None
        self._localizer = Localizer(settings, rng)
        self._clock = JumpDetector()
        self._clock_jumps = 0
        self._odometry = Pose()
        self._odometry_stopped = False
        self._start_over()

    def configure(self, settings: LocalizerSettings) -> None:
        """Change settings while running. The frames stay as they were."""
        self._settings = settings
        self._localizer.configure(settings)
        if self._laser:
            self.set_map(self._laser.field.grid)

    def set_map(self, grid: GridMap) -> None:
        """The pose is kept, and is lost if it does not fit the new map."""
        self._laser = LaserModel(grid, self._settings)

    def set_pose(self, pose: Pose, covariance: Floats | None = None) -> None:
        """Say where the robot is. Raises `InputError` for a pose that is not finite."""
        self._localizer.set_pose(pose, GIVEN_POSE_COVARIANCE if covariance is None else covariance)

    def forget_pose(self) -> None:
        self._localizer.forget_pose()

    def request_correction(self) -> None:
        self._localizer.request_correction()

    def add(self, sample: Sample) -> list[PoseEstimate]:
        """The base frame's pose for each scan that this sample made usable."""
        if isinstance(sample, Scan):
            self._queue.add(sample)
        elif isinstance(sample, FrameTransform):
            self._queue.transforms.add(sample)
        return self._use_scans(final=False)

    def finish(self) -> list[PoseEstimate]:
        """At the end of a log: use the scans that are still waiting for later odometry."""
        return self._use_scans(final=True)

    @property
    def waiting_for(self) -> str | None:
        return self._queue.waiting_for if self._laser else "a map"

    def particles(self) -> Floats:
        """One row of x, y and yaw for each particle."""
        clouds = [each.particles.poses.T for each in self._localizer.belief.hypotheses]
        return np.vstack([np.empty((0, 3)), *clouds])

    def statistics(self) -> dict[str, float]:
        """For people to read; the keys may change."""
        belief = self._localizer.belief
        return {
            "fit": round(belief.reported.fit, 3) if belief.reported else 0.0,
            "hypotheses": len(belief.hypotheses),
            "particles": sum(each.particles.poses.shape[1] for each in belief.hypotheses),
            "odometry_jumps": self._localizer.odometry_jumps,
            "odometry_stopped": self._odometry_stopped,
            "clock_jumps": self._clock_jumps,
            "rejected_transforms": self._queue.transforms.rejected,
            "dropped_scans": self._queue.dropped,
        }

    def _use_scans(self, *, final: bool) -> list[PoseEstimate]:
        if not (self._laser and self._queue):
            return []
        return [self._use(self._laser, placed) for placed in self._queue.ready(final=final)]

    def _use(self, laser: LaserModel, placed: PlacedScan) -> PoseEstimate:
        scan, mount, odometry, fresh = placed
        if fresh and self._clock.jumped(scan.stamp):
            self._clock_jumps += 1
            # If odometry carries on, only the clock was set: the robot is where it was.
            if odometry_trust(self._odometry.step_to(odometry), 0.0, 0.0) < 1:
                self._start_over()
        self._odometry, jumps = odometry, self._localizer.odometry_jumps
        estimate = self._localizer.update(scan.stamp, odometry, laser.observe(scan, mount))
        self._odometry_stopped = not fresh
        if not fresh:
            return replace(estimate, status=Status.LOST)
        # A correction for one wild value would misplace all the good odometry that follows.
        if self._localizer.odometry_jumps == jumps and self._localizer.belief.reported:
            self.map_to_odom = FrameTransform(
                scan.stamp,
                self._settings.global_frame_id,
                self._settings.odom_frame_id,
                Transform.from_pose(estimate.pose @ odometry.inverse()),
            )
        return estimate

    def _start_over(self) -> None:
        self.map_to_odom = None
        self._localizer.forget_pose()
        if self._settings.start:
            self.set_pose(self._settings.start)
