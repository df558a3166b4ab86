"""Reads a recorded trajectory, such as a reference."""

from array import array

import numpy as np

from lodenav_core.errors import InputError
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform
from lodenav_core.trajectory import Trajectory
from lodenav_logs.log import POSE_TYPES, Log


class TrajectoryBuilder:
    """Collects poses at 32 bytes each."""

    def __init__(self) -> None:
        self._stamps, self._poses = array("q"), array("d")

    def add(self, stamp: int, pose: Pose) -> None:
        self._stamps.append(stamp)
        self._poses.extend(pose)

    def build(self) -> Trajectory:
        return Trajectory(np.array(self._stamps, np.int64), np.array(self._poses).reshape(-1, 3))


def read_trajectory(log: Log, topic: str | None = None) -> Trajectory:
    """The poses on a topic, as seen from above. Without a topic, the log must have just one."""
    choices = log.topics_of(*POSE_TYPES)
    if topic is None and len(choices) == 1:
        topic = choices[0]
    if topic is None or (topic := log.named_topic(topic)) not in choices:
        raise InputError(
            f"{log.path}: name one topic of poses. It has: {', '.join(choices) or 'none'}."
        )
    builder = TrajectoryBuilder()
    for sample in log.samples([topic]):
        if isinstance(sample, FrameTransform) and (transform := sample.transform.normalized()):
            builder.add(sample.stamp, transform.to_pose())
    if not len(trajectory := builder.build()):
        raise InputError(f"{log.path} holds no valid pose")
    return trajectory
