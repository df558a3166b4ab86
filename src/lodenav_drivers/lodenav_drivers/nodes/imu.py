"""Publishes `imu/data_raw` and `imu/mag`."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from rclpy.serialization import serialize_message
from sensor_msgs import msg as sensor_msgs

from lodenav_core.samples import Imu, MagneticField
from lodenav_core.stamps import SECOND
from lodenav_core.transform import Vector
from lodenav_drivers.devices.choice import imu_for
from lodenav_drivers.devices.imu import StampedReading
from lodenav_drivers.nodes.driver import DriverNode
from lodenav_drivers.settings import ImuSettings
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.spin import run_node

_STAMP, _VECTOR = struct.Struct("=iI"), struct.Struct("=3d")
_STAMP_AT = 4  # after the encoding's own header
_MARKS = (1.25, 2.5, 3.75), (4.25, 5.5, 6.75)


class _Template:
    """A message, serialized once. Changing its numbers in place costs far less than a new one."""

    def __init__(self, message: Any, vectors: Sequence[Vector]) -> None:
        self._bytes = bytearray(serialize_message(message))
        self._places = [self._bytes.rindex(_VECTOR.pack(*vector)) for vector in vectors]

    def filled(self, stamp: int, *vectors: Vector) -> bytes:
        _STAMP.pack_into(self._bytes, _STAMP_AT, *divmod(stamp, SECOND))
        for place, vector in zip(self._places, vectors, strict=True):
            _VECTOR.pack_into(self._bytes, place, *vector)
        return bytes(self._bytes)


class ImuDriverNode(DriverNode[ImuSettings, StampedReading]):
    def __init__(self, **options: Any) -> None:
        super().__init__("imu_driver", ImuSettings(), **options)
        settings = self.settings
        message = build.imu(Imu(0, settings.frame_id, *_MARKS))
        message.linear_acceleration_covariance = np.eye(3).ravel() * settings.accel_stddev**2
        message.angular_velocity_covariance = np.eye(3).ravel() * settings.gyro_stddev**2
        self._imu = _Template(message, _MARKS)
        field = build.magnetic_field(MagneticField(0, settings.frame_id, _MARKS[0]))
        self._field = _Template(field, _MARKS[:1])
        self._field_period = round(SECOND / max(settings.mag_rate, 1e-3))
        self._field_due = 0 if settings.mag_rate else float("inf")
        self._imu_out = self.create_publisher(sensor_msgs.Imu, "imu/data_raw", qos.RELIABLE)
        self._field_out = self.create_publisher(sensor_msgs.MagneticField, "imu/mag", qos.RELIABLE)
        self.connect(imu_for(settings))

    def deliver(self, reading: StampedReading) -> None:
        taken, (accel, gyro, field, _) = reading
        stamp = taken + self.clock_offset
        if field and taken >= self._field_due:
            self._field_due = max(self._field_due + self._field_period, taken)
            self._field_out.publish(self._field.filled(stamp, field))
        self._imu_out.publish(self._imu.filled(stamp, accel, gyro))


def main() -> None:
    run_node(ImuDriverNode)


if __name__ == "__main__":
    main()
