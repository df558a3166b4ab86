"""The angle turned about the vertical, however the IMU is mounted."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lodenav_ahrs.attitude import AttitudeFilter, Attitudes
from lodenav_ahrs.calibration import ImuCalibration
from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_core.errors import InputError
from lodenav_core.pose import Floats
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
        previous, self._previous = self._previous, attitude.sensor.rotation
        if not attitude.seconds:
            return Turn(self._heading, 0.0, 0.0)
        turn = 2 * math.atan2(*_half_turn(previous, self._previous))
        self._heading += turn
        return Turn(self._heading, turn / attitude.seconds, attitude.seconds)

    def add_block(
        self, stamps: NDArray[np.int64], readings: Floats
    ) -> tuple[Floats, Attitudes] | None:
        """A heading for each row, on the terms of `AttitudeFilter.add_block`."""
        if (attitudes := self.attitude.add_block(stamps, readings)) is None:
            return None
        rotations = np.vstack([self._previous, attitudes.rotations])
        turns = 2 * np.arctan2(*_half_turn(rotations[:-1].T, rotations[1:].T))
        headings = np.cumsum(np.concatenate([[self._heading], turns]))[1:]
        self._heading, self._previous = float(headings[-1]), tuple(rotations[-1].tolist())
        return headings, attitudes


def _half_turn(before: Any, after: Any) -> tuple[Any, Any]:
    """Sine and cosine of half of the turn about the world's z, between two quaternions."""
    (px, py, pz, pw), (x, y, z, w) = before, after
    return z * pw - w * pz + y * px - x * py, w * pw + x * px + y * py + z * pz


def require_plausible(attitude: AttitudeFilter, *, final: bool = False) -> None:
    if misreading := attitude.screen.misreading(final=final):
        raise InputError(f"the IMU's {misreading}")
