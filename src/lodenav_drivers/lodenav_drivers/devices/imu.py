"""The IMUs that send by themselves: WitMotion, and any microcontroller that prints CSV."""

import time
from collections.abc import Iterator

from lodenav_core.stamps import SECOND
from lodenav_drivers.clocks import DeviceClock, EvenClock
from lodenav_drivers.codecs import witmotion
from lodenav_drivers.codecs.csv_imu import CsvImuDecoder
from lodenav_drivers.codecs.inertial import ImuReading
from lodenav_drivers.devices.device import WiredDevice
from lodenav_drivers.port import Port
from lodenav_drivers.settings import ImuSettings

StampedReading = tuple[int, ImuReading]
Decoder = witmotion.WitMotionDecoder | CsvImuDecoder

_RESONATOR_DRIFT = 0.01  # cheap boards have no crystal
_STEPS_TO_TRUST = 5
_LATE = SECOND // 20
_ASKING_SECONDS, _TIMES_TO_ASK = 0.2, 4


class StreamingImu(WiredDevice[StampedReading]):
    USUAL_BAUD = 115200

    def __init__(self, settings: ImuSettings) -> None:
        super().__init__(settings.port, settings.baud or self.USUAL_BAUD)
        self.settings = settings

    def _bursts(self, port: Port, decoder: Decoder) -> Iterator[tuple[int, list[ImuReading]]]:
        """Readings, with the time by which they had come."""
        while True:
            data, rejected = port.read(), decoder.rejected
            arrival, readings = time.monotonic_ns(), decoder.feed(data)
            self.rejected += decoder.rejected - rejected
            if readings:
                port.confirm()
                yield arrival, readings
            # Waking up costs far more than a reading does. At a low baud rate, each byte would.
            port.pause(self.settings.gather_time if data else 0)


class WitMotion(StreamingImu):
    USUAL_BAUD = 9600

    def talk(self, port: Port) -> Iterator[StampedReading]:
        decoder, clock = witmotion.WitMotionDecoder(self.settings.mag_scale), EvenClock()
        asked, due = 0, 0.0
        for arrival, readings in self._bursts(port, decoder):
            if not decoder.field_scale and arrival > due:
                if asked < _TIMES_TO_ASK:
                    port.write(witmotion.ASK_FOR_MAGNETOMETER)
                else:
                    decoder.field_scale = witmotion.MILLIGAUSS
                asked, due = asked + 1, arrival + _ASKING_SECONDS * SECOND
            yield from zip(clock.stamps(len(readings), arrival), readings, strict=True)


class CsvImu(StreamingImu):
    MAY_BOOT = True

    def talk(self, port: Port) -> Iterator[StampedReading]:
        settings, clock = self.settings, CsvClock()
        decoder = CsvImuDecoder(settings.accel_unit, settings.gyro_unit, settings.mag_unit)
        for arrival, readings in self._bursts(port, decoder):
            stamps = clock.stamps([each.time for each in readings], arrival)
            yield from zip(stamps, readings, strict=True)


class CsvClock:
    """Follows the column of times while it behaves like seconds, and spaces evenly otherwise."""

    def __init__(self) -> None:
        self._device, self._even = DeviceClock(_RESONATOR_DRIFT), EvenClock()
        self._time, self._good_steps, self._stamp = 0.0, 0, 0
        self._late_bursts = 0

    def stamps(self, times: list[float | None], arrival: int) -> list[int]:
        stamps, seconds = self._even.stamps(len(times), arrival), [each or 0.0 for each in times]
        for each in seconds:
            self._good_steps = self._good_steps + 1 if 0 < each - self._time < 0.5 else 0
            self._time = each
        if self._good_steps < len(times) + _STEPS_TO_TRUST:
            self._device = DeviceClock(_RESONATOR_DRIFT)
        elif self._late_bursts < _STEPS_TO_TRUST:  # or else it counts loops, and runs slow
            last = self._device.stamp(round(seconds[-1] * SECOND), arrival)
            self._late_bursts = self._late_bursts + 1 if last < stamps[-1] - _LATE else 0
            stamps = [last - round((seconds[-1] - each) * SECOND) for each in seconds]
        for index, stamp in enumerate(stamps):
            stamps[index] = self._stamp = max(stamp, self._stamp + 1)
        return stamps
