"""Orientation from an IMU. The names listed here are the public ones."""

from lodenav_ahrs.calibration import ImuCalibration, load_calibration
from lodenav_ahrs.madgwick import Madgwick
from lodenav_ahrs.vqf_filter import Vqf

__all__ = ["ImuCalibration", "Madgwick", "Vqf", "load_calibration"]
