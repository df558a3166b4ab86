"""What every log format offers: named, typed topics, read as a stream."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple, Self

from lodenav_core.errors import InputError, suggestion
from lodenav_core.samples import Sample

_logger = logging.getLogger(__name__)

SCAN = "sensor_msgs/msg/LaserScan"
RANGE = "sensor_msgs/msg/Range"
IMAGE = "sensor_msgs/msg/Image"
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
ODOMETRY = "nav_msgs/msg/Odometry"
TF = "tf2_msgs/msg/TFMessage"
POSE = "geometry_msgs/msg/PoseStamped"
POSE_WITH_COVARIANCE = "geometry_msgs/msg/PoseWithCovarianceStamped"
TRANSFORM = "geometry_msgs/msg/TransformStamped"
IMU = "sensor_msgs/msg/Imu"
MAGNETIC_FIELD = "sensor_msgs/msg/MagneticField"
POINT = "geometry_msgs/msg/PointStamped"
SATELLITE_FIX = "sensor_msgs/msg/NavSatFix"
POSE_TYPES = (POSE, POSE_WITH_COVARIANCE, ODOMETRY, TRANSFORM, POINT, SATELLITE_FIX)


class Record(NamedTuple):
    """One message, not yet decoded."""

    topic: str
    received: int
    payload: Any


class Header(NamedTuple):
    stamp: int
    frame: str


def is_static(topic: str) -> bool:
    return topic.endswith("tf_static")


class Log(ABC):
    """A recording. Use it in a `with` block; it can be read any number of times."""

    # The frame whose pose is reported by default, where the format has a convention.
    pose_frame: str | None = None
    # The format's best odometry is on /tf, whatever Odometry topics it has.
    odometry_on_tf = False

    def __init__(self, path: Path, format_name: str) -> None:
        self.path = path
        self.format = format_name
        self.topics: dict[str, str] = {}  # type by name, for the topics that have messages
        self.losses: list[str] = []  # what could not be read so far
        self.progress = 0.0  # of the reading under way, from 0 to 1
        self.resources = ExitStack()

    def samples(self, topics: Collection[str] | None = None) -> Iterator[Sample]:
        """The readings, transforms and poses on some or all topics, in recorded order."""
        for record in self.records(topics):
            yield from self.decode(record)

    @abstractmethod
    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]: ...

    @abstractmethod
    def decode(self, record: Record) -> Sequence[Sample]:
        """Nothing, if Lodenav has no use for the type."""

    @abstractmethod
    def header(self, record: Record) -> Header | None: ...

    @abstractmethod
    def serialize(self, record: Record) -> bytes:
        """The message as ROS 2 sends it."""

    def topics_of(self, *types: str) -> list[str]:
        return sorted(name for name, kind in self.topics.items() if kind in types)

    def named_topic(self, name: str) -> str:
        """The topic that a user means, with or without its leading slash."""
        for spelling in (name, f"/{name}", name.lstrip("/")):
            if spelling in self.topics:
                return spelling
        raise InputError(
            f"{self.path} has no messages on '{name}'. {suggestion(name, self.topics)}"
        )

    def note_loss(self, loss: str) -> None:
        if loss not in self.losses:
            self.losses.append(loss)
            _logger.warning("%s: %s", self.path, loss)

    def close(self) -> None:
        """Release files. `with` does this."""
        self.resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
