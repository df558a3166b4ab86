"""Base of the formats that hold no ROS messages: their records carry samples."""

from collections.abc import Sequence

from lodenav_core.samples import Imu, MagneticField, Position, Sample, Scan
from lodenav_logs import cdr
from lodenav_logs.log import ODOMETRY, TF, Header, Log, Record


class SampleLog(Log):
    def decode(self, record: Record) -> Sequence[Sample]:
        samples: Sequence[Sample] = record.payload
        return samples

    def header(self, record: Record) -> Header | None:
        if self.topics[record.topic] == TF:
            return None
        sample = record.payload[0]
        return Header(sample.stamp, getattr(sample, "frame", getattr(sample, "parent", "")))

    def serialize(self, record: Record) -> bytes:
        kind, sample = self.topics[record.topic], record.payload[0]
        if isinstance(sample, Scan):
            message = cdr.build.scan(sample)
        elif isinstance(sample, Imu):
            message = cdr.build.imu(sample)
        elif isinstance(sample, MagneticField):
            message = cdr.build.magnetic_field(sample)
        elif isinstance(sample, Position):
            message = cdr.build.position(sample)
        elif kind == TF:
            message = cdr.build.transforms(record.payload)
        elif kind == ODOMETRY:
            message = cdr.build.odometry(sample)
        else:
            message = cdr.build.pose_stamped(sample.stamp, sample.parent, sample.transform)
        return cdr.serialize(message)
