"""A WitMotion, a BNO055, and a microcontroller that prints CSV."""

import math
from collections.abc import Callable, Iterable

from lodenav_core.transform import GRAVITY, Vector
from lodenav_tools.emulators.cables import Emulator

Motion = Callable[[], tuple[Vector, Vector]]  # acceleration and turn rate, in SI units

FIELD = 20e-6, -5e-6, -45e-6


def _words(values: Iterable[float], per_unit: float) -> bytes:
    counts = (min(max(round(value * per_unit), -32768), 32767) for value in values)
    return b"".join(count.to_bytes(2, "little", signed=True) for count in counts)


class WitMotionEmulator(Emulator):
    def __init__(self, motion: Motion, rate: float = 100, baud: int = 9600) -> None:
        self.period, self.baud, self._motion = 1 / rate, baud, motion
        self.tells_magnetometer = True

    def receive(self, data: bytes) -> bytes:
        asked = bytes.fromhex("ff aa 27 72 00") in data and self.tells_magnetometer
        return self._packet(0x5F, _words([3, 0, 0], 1)) if asked else b""

    def tick(self) -> bytes:
        accel, gyro = self._motion()
        return (
            self._packet(0x51, _words(accel, 2048 / GRAVITY))
            + self._packet(0x52, _words(map(math.degrees, gyro), 16.384))
            + self._packet(0x53, bytes(6))
            + self._packet(0x54, _words(FIELD, 1 / 13e-9))
        )

    @staticmethod
    def _packet(kind: int, values: bytes) -> bytes:
        packet = bytes([0x55, kind]) + values + _words([2500], 1)  # 25 °C
        return packet + bytes([sum(packet) % 256])


class CsvImuEmulator(Emulator):
    def __init__(self, motion: Motion, rate: float = 100, baud: int = 115200) -> None:
        self.period, self.baud, self._motion = 1 / rate, baud, motion

    def tick(self) -> bytes:
        accel, gyro = self._motion()
        cells = [f"{each:.4f}" for each in (self.time, *accel, *gyro)]
        line, check = ",".join([*cells, *map(str, FIELD)]), 0
        for character in line:
            check ^= ord(character)
        return f"{line}*{check:02X}\r\n".encode()


class Bno055Emulator(Emulator):
    """It starts as another program might have left it, and overruns at times as real ones do."""

    def __init__(self, motion: Motion) -> None:
        self._motion = motion

    def power_on(self) -> None:
        self._registers = bytearray(256)
        self._registers[0x00], self._registers[0x3B] = 0xA0, 0b011  # mg and rad/s
        self._input, self._requests = b"", 0

    def receive(self, data: bytes) -> bytes:
        self._input, output = self._input + data, b""
        while len(self._input) >= 4:
            start, reading, register, size = self._input[:4]
            end = 4 if reading else 4 + size
            if start != 0xAA:
                self._input, output = b"", output + b"\xee\x06"
            elif len(self._input) >= end:
                values, self._input = self._input[4:end], self._input[end:]
                output += self._answer(register, size, None if reading else values)
            else:
                break
        return output

    def _answer(self, register: int, size: int, values: bytes | None) -> bytes:
        self._requests += 1
        registers, configuring = self._registers, not self._registers[0x3D]
        if self._requests % 50 == 3:
            return b"\xee\x07"
        if values is not None:
            if configuring or register in (0x07, 0x3D):
                registers[register : register + size] = values
            return b"\xee\x01"
        if not configuring:
            (accel, gyro), units = self._motion(), registers[0x3B]
            registers[0x08:0x1A] = (
                _words(accel, 1000 / GRAVITY if units & 1 else 100)
                + _words(FIELD, 16e6)
                + _words(gyro, 900 if units & 2 else math.degrees(16))
            )
        return bytes([0xBB, size]) + registers[register : register + size]
