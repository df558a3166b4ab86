"""Lines of `[t,]ax,ay,az,gx,gy,gz[,mx,my,mz][*HH]`, where HH is the XOR of the line, in hex."""

import math
import operator
import re
from functools import reduce

from lodenav_core.transform import GRAVITY
from lodenav_drivers.codecs.framing import Splitter
from lodenav_drivers.codecs.inertial import ImuReading, scaled

ACCEL_UNITS = {"m/s2": 1.0, "g": GRAVITY}
GYRO_UNITS = {"rad/s": 1.0, "deg/s": math.pi / 180}
FIELD_UNITS = {"T": 1.0, "uT": 1e-6, "gauss": 1e-4}

LONGEST_LINE = 512
_MAX_ACCEL, _MAX_TURN_RATE, _MAX_FIELD, _MAX_TIME = 2000.0, 200.0, 1e6, 1e19
_LINES_TO_CHANGE_SHAPE = 5
_SEPARATOR = re.compile(rb"[ \t]*[,;][ \t]*|[ \t]+")


class CsvImuDecoder:
    def __init__(self, accel_unit: str, gyro_unit: str, field_unit: str) -> None:
        self.rejected = 0
        self._scales = ACCEL_UNITS[accel_unit], GYRO_UNITS[gyro_unit], FIELD_UNITS[field_unit]
        self._lines = Splitter(b"\n", LONGEST_LINE)
        self._joined_midway = True
        self._checked = False  # once a line has had a checksum, all need one
        self._columns = 0
        self._other_shape = 0, 0  # a different number of columns, and for how many lines in a row

    @property
    def pending(self) -> bytes:
        return self._lines.pending

    def feed(self, data: bytes) -> list[ImuReading]:
        readings = []
        for line in self._lines.feed(data.replace(b"\r", b"\n")):
            if self._joined_midway:  # the tail of a line can look like a whole one
                self._joined_midway = False
            elif line is not None and (not line or line.startswith(b"#")):
                continue
            elif line and (reading := self._reading(line)):
                readings.append(reading)
            else:
                self.rejected += 1
        return readings

    def _reading(self, line: bytes) -> ImuReading | None:
        text, star, check = line.partition(b"*")
        if star and check.strip().upper() != b"%02X" % reduce(operator.xor, text, 0):
            return None
        values = _numbers(text)
        if len(values) not in (6, 7, 9, 10) or (self._checked and not star):
            return None
        time, columns = values[0] if len(values) % 3 else None, values[len(values) % 3 :]
        accel, gyro = scaled(columns, self._scales[0]), scaled(columns[3:], self._scales[1])
        # These comparisons also fail for NaN.
        if not (math.hypot(*accel) < _MAX_ACCEL and math.hypot(*gyro) < _MAX_TURN_RATE):
            return None
        if not (abs(time or 0.0) < _MAX_TIME and self._has_usual_shape(len(values))):
            return None
        self._checked = bool(star)
        field = scaled(columns[6:], self._scales[2]) if len(columns) == 9 else None
        usable = field and 0 < math.hypot(*field) < _MAX_FIELD
        return ImuReading(accel, gyro, field if usable else None, time)

    def _has_usual_shape(self, columns: int) -> bool:
        """With a comma lost, a line would put every value in the wrong place."""
        other, lines = self._other_shape
        self._other_shape = columns, lines + 1 if other == columns else 1
        if not self._columns or self._other_shape[1] >= _LINES_TO_CHANGE_SHAPE:
            self._columns = columns
        return columns == self._columns


def _numbers(text: bytes) -> list[float]:
    text = text.strip(b" \t").removesuffix(b",").removesuffix(b";")
    if b";" in text:  # as written where the comma is the decimal mark
        text = text.replace(b",", b".")
    try:
        cells = text.split(b",") if b"," in text else _SEPARATOR.split(text)
        return [] if b"_" in text else list(map(float, cells))
    except ValueError:
        return []
