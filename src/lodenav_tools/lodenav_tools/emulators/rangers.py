"""A Hokuyo UTM-30LX, and SRF02 sonars on one line."""

import math
import re
from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import NDArray

from lodenav_tools.emulators.cables import Emulator

_SPECIFICATION = {
    "MODL": "UTM-30LX(Hokuyo Automatic Co.,Ltd.)",
    **{"DMIN": 23, "DMAX": 60000, "ARES": 1440, "AMIN": 0, "AMAX": 1080},
    **{"AFRT": 540, "SCAN": 2400},
}


def _summed(text: bytes, before_sum: bytes = b"") -> bytes:
    return text + before_sum + bytes([sum(text) % 64 + 48]) + b"\n"


def _encoded(values: NDArray[np.int64], width: int) -> bytes:
    return (values[:, None] // 64 ** np.arange(width)[::-1] % 64 + 48).astype(np.uint8).tobytes()


class HokuyoEmulator(Emulator):
    period = 0.025

    def __init__(self, ranges: Callable[[], NDArray[np.floating]], *, rs232: bool = False) -> None:
        """`ranges` gives 1,081 beams. With `rs232`, it starts at 19,200 baud, in SCIP 1.1."""
        self.status, self.clock_rate = b"99", 1.0
        self._ranges, self._rs232 = ranges, rs232

    def power_on(self) -> None:
        self.baud = self._next_baud = 19200 if self._rs232 else 115200
        self.streaming = b""  # the request
        self._is_old, self._input = self._rs232, b""
        self._ticks = 0

    def receive(self, data: bytes) -> bytes:
        *requests, self._input = (self._input + data).split(b"\n")
        return b"".join(request + b"\n" + self._answer(request) + b"\n" for request in requests)

    def tick(self) -> bytes:
        self.baud, self._ticks, request = self._next_baud, self._ticks + 1, self.streaming
        if not request or self._ticks % (int(request[12:13]) + 1):
            return b""
        reply = request + b"\n" + _summed(self.status)
        if self.status != b"99":
            return reply + b"\n"
        metres = self._ranges()[int(request[2:6]) : int(request[6:10]) + 1].astype(np.float64)
        values = np.nan_to_num(1000 * metres, nan=3, posinf=1, neginf=2).round().astype(np.int64)
        if request.startswith(b"ME"):
            values = np.stack([values, np.arange(len(values)) + 1000], axis=1).ravel()
        seconds = self.time * self.clock_rate - 1  # so that it wraps after a second
        milliseconds = round(1000 * seconds) % 2**24
        data = _encoded(values, 3)
        lines = (_summed(data[start : start + 64]) for start in range(0, len(data), 64))
        return reply + _summed(_encoded(np.array([milliseconds]), 4)) + b"".join(lines) + b"\n"

    def _answer(self, request: bytes) -> bytes:
        if self._is_old:
            self._is_old = request != b"SCIP2.0"
            return b"E\n" if self._is_old else b"0\n"
        if request == b"PP":
            lines = (f"{name}:{value}".encode() for name, value in _SPECIFICATION.items())
            return _summed(b"00") + b"".join(_summed(line, b";") for line in lines)
        if request == b"QT":
            self.streaming = b""
        elif re.fullmatch(rb"SS\d{6}", request):
            self._next_baud = int(request[2:])
        elif re.fullmatch(rb"M[DE]\d{8}0[01]\d00", request):
            self.streaming = request
        elif request != b"BM":
            return _summed(b"0E")
        return _summed(b"00")


class Srf02Emulator(Emulator):
    baud, stop_bits = 9600, 2

    def __init__(self, distance: Callable[[int], float], addresses: Collection[int]) -> None:
        self.addresses = set(addresses)
        self.on_fire: Callable[[int], None] = lambda _: None
        self._distance = distance

    def power_on(self) -> None:
        self._input = b""
        self._centimetres: dict[int, int] = {}

    def receive(self, data: bytes) -> bytes:
        self._input, output = self._input + data, b""
        while len(self._input) >= 2:
            (address, command), self._input = self._input[:2], self._input[2:]
            if address in self.addresses and command == 0x51:
                self.on_fire(address)
                metres = max(self._distance(address), 0.14)
                self._centimetres[address] = round(100 * metres) if metres < math.inf else 0
            elif address in self.addresses and command == 0x5E:
                output += bytes(divmod(self._centimetres.get(address, 0), 256))
        return output
