"""Reads a recorded trajectory, such as a reference."""

import math
from array import array

import numpy as np

from lodenav_core.errors import InputError
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import FrameTransform, Position
from lodenav_core.trajectory import Trajectory
from lodenav_core.transform import Transform
from lodenav_logs.log import POSE_TYPES, SATELLITE_FIX, Log

_EQUATORIAL_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # WGS 84


class TrajectoryBuilder:
    """Collects poses at 32 bytes each, and 40 more with height and tilt."""

    def __init__(self) -> None:
        self._stamps, self._poses, self._spatial = array("q"), array("d"), array("d")

    def add(self, stamp: int, pose: Pose, spatial: Transform | None = None) -> None:
        self._stamps.append(stamp)
        self._poses.extend(pose)
        if spatial:
            self._spatial.extend((spatial.translation[2], *spatial.rotation))

    def build(self, *, has_heading: bool = True) -> Trajectory:
        poses = np.array(self._poses).reshape(-1, 3)
        spatial = np.array(self._spatial).reshape(-1, 5)
        flat = not spatial[:, :3].any()
        return Trajectory(
            np.array(self._stamps, np.int64), poses, has_heading, None if flat else spatial
        )


def read_trajectory(log: Log, topic: str | None = None) -> Trajectory:
    """The poses or positions on a topic. Without a topic, the log must have just one.

    Satellite fixes become metres east and north of the first.
    """
    choices = log.topics_of(*POSE_TYPES)
    if topic is None and len(choices) == 1:
        topic = choices[0]
    if topic is None or (topic := log.named_topic(topic)) not in choices:
        raise InputError(
            f"{log.path}: name one topic of poses. It has: {', '.join(choices) or 'none'}."
        )
    builder, invalid, has_heading = TrajectoryBuilder(), 0, False
    for sample in log.samples([topic]):
        if isinstance(sample, FrameTransform) and (transform := sample.transform.normalized()):
            builder.add(sample.stamp, transform.to_pose(), transform)
            has_heading = True
        elif isinstance(sample, Position) and math.hypot(*sample.point[:2]) < 1e9:
            builder.add(sample.stamp, Pose(*sample.point[:2]))
        else:
            invalid += 1
    trajectory = builder.build(has_heading=has_heading)
    if not len(trajectory):
        raise InputError(f"{log.path} holds no valid pose")
    if invalid:
        log.note_loss(f"{invalid} pose(s) on {topic} are not valid and were skipped")
    if log.topics[topic] == SATELLITE_FIX:
        trajectory.poses[:, :2] = _east_and_north(trajectory.poses[:, :2])
    if trajectory.spatial is None and not trajectory.poses[:, 2].any():
        # Positions saved as TUM carry the same dummy orientation on every line.
        return Trajectory(trajectory.stamps, trajectory.poses, not trajectory.poses[:, 1].any())
    return trajectory


def _east_and_north(degrees: Floats) -> Floats:
    """On the plane that touches the Earth at the first point."""
    latitude, longitude = np.radians(degrees - (0, degrees[0, 1])).T
    normal = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    outward = normal * np.cos(latitude) * np.cos(longitude)
    polar = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    north = np.cos(latitude[0]) * (polar - polar[0]) - np.sin(latitude[0]) * (outward - outward[0])
    return np.column_stack([normal * np.cos(latitude) * np.sin(longitude), north])
