"""Writes real bag files in each format, with the rosbags library."""

from rosbags import rosbag1, rosbag2

from lodenav_core import Scan
from lodenav_logs import cdr


def messages_of(samples):
    """(topic, time, message) for each sample."""
    for sample in samples:
        if isinstance(sample, Scan):
            yield "/scan", sample.stamp, cdr.build.scan(sample)
        else:
            topic = "/tf_static" if sample.static else "/tf"
            yield topic, sample.stamp, cdr.build.transforms([sample])


def write_ros2(path, messages, storage="MCAP", compression="NONE"):
    writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage])
    writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    connections = {}
    with writer:
        for topic, time, message in messages:
            if topic not in connections:
                connections[topic] = writer.add_connection(
                    topic, message.__msgtype__, typestore=cdr.standard_types()
                )
            writer.write(connections[topic], time, cdr.serialize(message))
    return path


def write_ros1(path, messages, compression=None):
    writer, types, connections = rosbag1.Writer(path), cdr.standard_types(), {}
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(writer.CompressionFormat[compression])
    with writer:
        for topic, time, message in messages:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, kind, typestore=types)
            writer.write(connections[topic], time, types.cdr_to_ros1(cdr.serialize(message), kind))
    return path
