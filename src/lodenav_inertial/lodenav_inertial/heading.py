"""The angle turned about the vertical, however the IMU is mounted."""

import math
from typing import NamedTuple

from lodenav_ahrs.attitude import AttitudeFilter
from lodenav_ahrs.calibration import ImuCalibration
from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_core.errors import InputError
from lodenav_core.samples import Imu
from lodenav_core.transform import Quaternion

_GAIN = 0.1  # much less cannot hold the tilt against an uncalibrated gyro, and the heading drifts


class Turn(NamedTuple):
    heading: float  # since the start, not wrapped
    rate: float
    seconds: float  # since the previous one; 0 at the start and after a gap


class HeadingTracker:
    def __init__(self, calibration: ImuCalibration | None, *, learn_bias: bool) -> None:
        settings = ImuFilterSettings(gain=_GAIN, use_mag=False, learn_bias=learn_bias)
        self.attitude = AttitudeFilter(settings, calibration or ImuCalibration())
        self.screen = self.attitude.screen
        self._heading = 0.0
        self._previous: Quaternion = (0.0, 0.0, 0.0, 1.0)

    def add(self, sample: Imu) -> Turn | None:
        """None for a reading that was skipped."""
        if (attitude := self.attitude.add(sample)) is None:
            return None
        (x, y, z, w), (px, py, pz, pw) = attitude.sensor.rotation, self._previous
        self._previous = attitude.sensor.rotation
        if not attitude.seconds:
            return Turn(self._heading, 0.0, 0.0)
        # The part about the world's z of the rotation from the previous attitude to this one.
        turn = 2 * math.atan2(z * pw - w * pz + y * px - x * py, w * pw + x * px + y * py + z * pz)
        self._heading += turn
        return Turn(self._heading, turn / attitude.seconds, attitude.seconds)


def require_plausible(attitude: AttitudeFilter, *, final: bool = False) -> None:
    if misreading := attitude.screen.misreading(final=final):
        raise InputError(f"the IMU's {misreading}")
