"""Writes a ROS 2 bag in MCAP, which `ros2 bag play` and Foxglove open."""

from pathlib import Path
from typing import Any, Self

from rosbags import interfaces
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from lodenav_logs import cdr

_FOR_EVER = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST,
    1,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _FOR_EVER,
    _FOR_EVER,
    interfaces.QosLiveliness.AUTOMATIC,
    _FOR_EVER,
    avoid_ros_namespace_conventions=False,
)


class BagWriter:
    def __init__(self, folder: Path) -> None:
        self._writer = Writer(folder, version=9, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._connections: dict[str, interfaces.Connection] = {}

    def write(self, topic: str, stamp: int, message: Any, *, latched: bool = False) -> None:
        """`message` comes from `cdr.build`."""
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(
                topic,
                message.__msgtype__,
                typestore=cdr.standard_types(),
                offered_qos_profiles=[_LATCHED] if latched else [],
            )
        self._writer.write(self._connections[topic], max(stamp, 0), cdr.serialize(message))

    def __enter__(self) -> Self:
        self._writer.open()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._writer.__exit__(*exception)
