"""What the IMU codecs have in common."""

from collections.abc import Sequence
from typing import NamedTuple

from lodenav_core.transform import Vector


class ImuReading(NamedTuple):
    accel: Vector  # m/s²
    gyro: Vector  # rad/s
    field: Vector | None = None  # tesla
    time: float | None = None  # by the device's clock


def scaled(values: Sequence[float], scale: float) -> Vector:
    return values[0] * scale, values[1] * scale, values[2] * scale
