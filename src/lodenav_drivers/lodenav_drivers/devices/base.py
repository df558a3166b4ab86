"""The wheels: encoders read from ros_arduino_bridge firmware, and motors driven in answer."""

import time
from collections.abc import Iterator

from lodenav_drivers.codecs import arduino
from lodenav_drivers.devices.device import WiredDevice
from lodenav_drivers.devices.motors import ArduinoMotors, SabertoothMotors
from lodenav_drivers.port import Pace, Port
from lodenav_drivers.settings import BaseSettings
from lodenav_drivers.wheels.governor import Governor
from lodenav_drivers.wheels.odometry import Counts, Odometry, WheelState
from lodenav_drivers.wires import WAIT_SECONDS, tcp_address

StampedCounts = tuple[int, Counts]


class Encoders(WiredDevice[StampedCounts]):
    """It never commands the motors."""

    MAY_BOOT = True

    def __init__(self, settings: BaseSettings) -> None:
        super().__init__(settings.port, settings.baud, settings.boot_time)
        self._period = 1 / settings.rate

    def talk(self, port: Port) -> Iterator[StampedCounts]:
        return filter(None, self.poll(port))

    def poll(self, port: Port) -> Iterator[StampedCounts | None]:
        """Something for each request, within about `WAIT_SECONDS` whatever the board does."""
        decoder, pace = arduino.ArduinoDecoder(), Pace(port.stop, self._period)
        while True:
            rejected = decoder.rejected
            decoder.feed(port.read(wait=False))  # an answer that came late has no known time
            # The firmware answers at once, so this is nearer the truth than the time of arrival.
            stamp, deadline = time.monotonic_ns(), time.monotonic() + WAIT_SECONDS
            port.write(arduino.READ_ENCODERS)
            while not (counts := decoder.feed(port.read())) and time.monotonic() < deadline:
                pass
            self.rejected += decoder.rejected - rejected
            if counts:
                port.confirm()
            yield (stamp, counts[-1]) if counts else None
            pace.wait()


class Base(WiredDevice[WheelState]):
    MAY_BOOT = True

    def __init__(self, settings: BaseSettings) -> None:
        super().__init__(settings.port, settings.baud, settings.boot_time)
        tcp_address(settings.motor_port)
        self.settings = settings
        self.governor, self.odometry = Governor(settings), Odometry(settings)
        self.quiet_seconds = settings.feedback_timeout

    def talk(self, port: Port) -> Iterator[WheelState]:
        """However this ends, the last thing that the motors are told is to stop."""
        kind = SabertoothMotors if self.settings.driver == "sabertooth" else ArduinoMotors
        encoders, motors, feedback = Encoders(self.settings), kind(port), None
        try:
            for reading in encoders.poll(port):
                state = self.odometry.add(*reading) if reading else None
                self.rejected += encoders.rejected + bool(reading and not state)
                encoders.rejected, feedback = 0, state or feedback
                usable = feedback if motors.is_ready(self.settings) else None
                targets = self.governor.targets(time.monotonic_ns(), usable)
                motors.drive(self.settings, targets, usable)
                self.trouble = motors.error or _explain_stall(self.governor.stalled)
                if state:
                    yield state
        finally:
            motors.close(self.settings)


def _explain_stall(side: str) -> str:
    return side and (
        f"Stopped: the {side} wheel does not follow. It is blocked or has no power, or its "
        "encoder is broken or reversed."
    )
