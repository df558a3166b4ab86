"""The device for each IMU protocol."""

from lodenav_drivers.devices.bno055 import Bno055
from lodenav_drivers.devices.device import WiredDevice
from lodenav_drivers.devices.imu import CsvImu, StampedReading, WitMotion
from lodenav_drivers.settings import ImuSettings


def imu_for(settings: ImuSettings) -> WiredDevice[StampedReading]:
    if settings.driver == "bno055":
        return Bno055(settings)
    return WitMotion(settings) if settings.driver == "witmotion" else CsvImu(settings)
