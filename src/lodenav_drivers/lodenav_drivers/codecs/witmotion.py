"""The WIT standard protocol: 0x55, a type, four little-endian int16, and the sum's low byte."""

import math
import struct

from lodenav_core.transform import GRAVITY, Vector
from lodenav_drivers.codecs.inertial import ImuReading, scaled

# Register 0x72 tells which magnetometer is fitted. The vendor's SDK has a scale for each.
ASK_FOR_MAGNETOMETER = b"\xff\xaa\x27\x72\x00"
MILLIGAUSS = 1e-7  # the data sheets' unit, for a device that does not answer
_TESLA_PER_COUNT = {2: 0.15e-6, 3: 0.013e-6, 4: 0.058e-6, 5: 0.098e-6, 6: 1e-6 / 150, 7: 0.02e-6}

_SIZE = 11
_START, _ACCEL, _GYRO, _FIELD, _REGISTERS = 0x55, 0x51, 0x52, 0x54, 0x5F
_ACCEL_SCALE, _GYRO_SCALE = 16 * GRAVITY / 32768, math.radians(2000) / 32768
_unpack = struct.Struct("<2x3h").unpack_from


class WitMotionDecoder:
    def __init__(self, field_scale: float = 0.0) -> None:
        """Without a scale, in tesla a count, there is no field until the device tells its own."""
        self.field_scale = field_scale
        self.rejected = 0
        self.pending = b""
        self._accel: Vector | None = None
        self._field: Vector | None = None
        self._skipped = 0  # bytes since the acceleration
        self._in_step = False

    def feed(self, data: bytes) -> list[ImuReading]:
        """A reading for each acceleration and turn rate, with the field that came before them."""
        buffer, at, readings = self.pending + data, 0, list[ImuReading]()
        while (end := at + _SIZE - 1) < len(buffer):
            kind = buffer[at + 1]
            if (
                buffer[at] == _START
                and kind >> 4 == 5
                and sum(buffer[at:end]) & 0xFF == buffer[end]
            ):
                if reading := self._accept(kind, _unpack(buffer, at)):
                    readings.append(reading)
                at, self._in_step = at + _SIZE, True
            else:
                self.rejected += self._in_step
                at, self._skipped, self._in_step = at + 1, self._skipped + 1, False
        self.pending = buffer[at:]
        return readings

    def _accept(self, kind: int, counts: tuple[int, ...]) -> ImuReading | None:
        accel, self._accel = self._accel, None
        if kind == _ACCEL:
            self._accel, self._skipped = scaled(counts, _ACCEL_SCALE), 0
        elif kind == _GYRO:
            # Had two packets been lost between them, they could be from different instants.
            if accel and self._skipped < 2 * _SIZE:
                field, self._field = self._field, None
                return ImuReading(accel, scaled(counts, _GYRO_SCALE), field)
        elif kind == _FIELD:
            if self.field_scale and any(counts):  # six-axis models send zeros
                self._field = scaled(counts, self.field_scale)
        elif kind == _REGISTERS and not self.field_scale:
            self.field_scale = _TESLA_PER_COUNT.get(counts[0], MILLIGAUSS)
        return None
