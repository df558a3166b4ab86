"""The ros_arduino_bridge firmware and a Sabertooth, each with its own timeout."""

import re
import time
from collections.abc import Callable

from lodenav_tools.emulators.cables import Emulator


class MotorController(Emulator):
    """`outputs` is what the motors get at this moment, left and right."""

    timeout = 0.0  # none

    def __init__(self) -> None:
        self.commanded = [0.0, 0.0]
        self._heard = 0.0

    @property
    def outputs(self) -> list[float]:
        expired = self.timeout and time.monotonic() - self._heard > self.timeout
        return [0.0, 0.0] if expired else list(self.commanded)


class ArduinoEmulator(MotorController):
    """Its outputs are in counts a second."""

    baud, timeout = 57600, 2.0

    def __init__(self, counts: Callable[[], tuple[int, int]], start: int = 0) -> None:
        """When it is powered on, it counts from `start`."""
        super().__init__()
        self._start = start
        self.speed_requests = 0
        self._counts = counts

    def power_on(self) -> None:
        self.commanded, self._input = [0.0, 0.0], b""
        self._zeros = [count - self._start for count in self._counts()]

    def receive(self, data: bytes) -> bytes:
        *commands, self._input = (self._input + data).split(b"\r")
        return b"".join(self._answer(command) + b"\r\n" for command in commands)

    def _answer(self, command: bytes) -> bytes:
        if command == b"e":
            counts = (now - zero for now, zero in zip(self._counts(), self._zeros, strict=True))
            return b"%d %d" % tuple((count + 2**31) % 2**32 - 2**31 for count in counts)
        if match := re.fullmatch(rb"m (-?\d+) (-?\d+)", command):
            self.commanded = [int(each) / 0.033 for each in match.groups()]
            self._heard, self.speed_requests = time.monotonic(), self.speed_requests + 1
            return b"OK"
        return b"Invalid Command"


class SabertoothEmulator(MotorController):
    """Its outputs are shares of full power."""

    baud = 9600

    def __init__(self, address: int = 128) -> None:
        super().__init__()
        self._address = address

    def power_on(self) -> None:
        self.commanded, self.timeout, self._packet = [0.0, 0.0], 0.0, list[int]()

    def receive(self, data: bytes) -> bytes:
        for byte in data:
            self._packet = [byte] if byte > 127 else [*self._packet[:4], byte]
            if len(self._packet) == 4 and sum(self._packet[:3]) % 128 == byte:
                self._obey(*self._packet[:3])
        return b""

    def _obey(self, address: int, command: int, value: int) -> None:
        if address == self._address and command == 14:
            self.timeout = value / 10
        elif address == self._address and command in (0, 1, 4, 5):
            self.commanded[command // 4] = (-value if command % 2 else value) / 127
            self._heard = time.monotonic()
