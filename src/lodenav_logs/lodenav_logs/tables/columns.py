"""Works out what a table's columns hold, and in which units, from their names."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lodenav_core.errors import InputError
from lodenav_core.pose import Floats
from lodenav_core.stamps import SECOND, parse_stamp
from lodenav_core.transform import GRAVITY

_DEGREE = math.pi / 180
_TIME_UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "usec", "micros", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nsec", "nanoseconds"], 1e-9),
}
_ACCEL_UNITS = {"g": GRAVITY, "mg": GRAVITY / 1000, "ms2": 1.0, "mps2": 1.0, "mss": 1.0}
_ANGLE_UNITS = {"rad": 1.0, "radians": 1.0, "deg": _DEGREE, "degrees": _DEGREE}
_GYRO_UNITS = {
    **dict.fromkeys(["rads", "radsec", "rads1", "radps", "radianss"], 1.0),
    **dict.fromkeys(["degs", "degsec", "degs1", "degreess", "dps"], _DEGREE),
    "mdps": _DEGREE / 1000,
    "mrads": 1e-3,
}
_FIELD_UNITS = {"t": 1.0, "tesla": 1.0, "mt": 1e-3, "ut": 1e-6, "nt": 1e-9, "au": 1.0}
_FIELD_UNITS |= {"g": 1e-4, "gauss": 1e-4, "mg": 1e-7, "mgauss": 1e-7}
_LENGTH_UNITS = {"m": 1.0, "metres": 1.0, "meters": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}


@dataclass(frozen=True)
class Quantity:
    names: str  # a pattern
    axes: str
    units: dict[str, float]


QUANTITIES = {
    "time": Quantity(
        "t|time|timestamps?|stamp|epoch|unixtime|sampletimefine|datetime|millis|micros",
        "",
        _TIME_UNITS,
    ),
    "elapsed": Quantity("elapsed(time)?|secondselapsed|seconds|secs?", "", _TIME_UNITS),
    "accel": Quantity("a|ars+|acc(el(erometer)?)?|(linear)?acceleration", "xyz", _ACCEL_UNITS),
    "free_accel": Quantity("freeacc(el(eration)?)?", "xyz", _ACCEL_UNITS),
    "gyro": Quantity(
        "g|w|wrs+|omega|gyr(o(scope)?)?|ang(ular)?(vel(ocity)?|rate)|as", "xyz", _GYRO_UNITS
    ),
    "field": Quantity("m|h|mag(n|netometer|netic(field)?)?", "xyz", _FIELD_UNITS),
    "euler": Quantity("euler", "xyz", _ANGLE_UNITS),
    "quaternion": Quantity("q|quat(ernion)?|(pose)*orientation", "xyzw", {}),
    "position": Quantity("|p|t|pos|(pose)*position", "xyz", _LENGTH_UNITS),
    "east": Quantity("e|east(ing)?", "", _LENGTH_UNITS),
    "north": Quantity("n|north(ing)?", "", _LENGTH_UNITS),
    "latitude": Quantity("lat(itude)?", "", {"deg": 1.0, "degrees": 1.0}),
    "longitude": Quantity("lon(g(itude)?)?", "", {"deg": 1.0, "degrees": 1.0}),
    "yaw": Quantity("yaw|theta", "", _ANGLE_UNITS),
}
_PLAIN_ORDERS = {
    3: "t x y",
    4: "t x y",
    7: "t ax ay az gx gy gz",
    8: "t x y z qx qy qz qw",
    10: "t ax ay az gx gy gz mx my mz",
}
_BRACKETS = re.compile(r"[(\[](.*)[)\]]")


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    scale: float | None  # to SI units, if the unit is stated


class Headed(Protocol):
    headers: list[list[str]]  # each line that could be the header, nearest to the data first
    width: int
    fewest_numbers: int


class Columns:
    """Found by keys such as "time" and "accel.x"."""

    def __init__(self, table: Headed, quantities: Mapping[str, Quantity] = QUANTITIES) -> None:
        """Raises `InputError` for a name that is given twice or a unit that is not known."""
        self._found: dict[str, Column] = {}
        self._quantities = quantities
        self.names = table.headers[0] if table.headers else []
        for row, names in enumerate(table.headers):
            if sum(bool(_identify(name, quantities)) for name in names) >= table.fewest_numbers:
                self.names = names
                self._assign(names, table.headers[row - 1] if row else [])
                return
        if len(self.names) < table.width:  # at most a title, so the order is all there is
            self._assign(_PLAIN_ORDERS.get(table.width, "").split(), [])

    def has(self, quantity: str, axes: str = "") -> bool:
        return all(key in self._found for key in _keys(quantity, axes))

    def missing(self, quantity: str, axes: str) -> str:
        return ", ".join(key for key in _keys(quantity, axes) if key not in self._found)

    @property
    def is_movella(self) -> bool:
        return any(_squashed(name) == "sampletimefine" for name in self.names)

    def reader(
        self, quantity: str, axes: str = "", default_scale: float = 1.0
    ) -> Callable[[list[str]], tuple[float, ...]]:
        """A function from a row's cells to SI values. It raises ValueError or IndexError."""
        picks = self.picks(quantity, axes, default_scale)
        return lambda cells: tuple([float(cells[index]) * scale for index, scale in picks])

    def picks(
        self, quantity: str, axes: str = "", default_scale: float = 1.0
    ) -> list[tuple[int, float]]:
        """Each column's index, and what turns it into SI units."""
        columns = [self._found[key] for key in _keys(quantity, axes)]
        stated = next((column.scale for column in columns if column.scale), default_scale)
        return [(column.index, column.scale or stated) for column in columns]

    def clock(self) -> "Clock":
        """The same for the stamp. Use a new one for each pass, as it follows a counter's wraps."""
        column = self._found.get("time") or self._found.get("elapsed")
        if column is None:
            raise InputError(f"it has no time column, such as t. It has: {', '.join(self.names)}")
        name = _squashed(column.name)
        implied = 1e-6 if self.is_movella else _TIME_UNITS.get(name)
        return Clock(column.index, column.scale or implied, wraps=self.is_movella)

    def _assign(self, names: list[str], units: list[str]) -> None:
        for index, name in enumerate(names):
            unit = units[index].strip("()[] ") if index < len(units) else ""
            found = _identify(f"{name} ({unit})" if unit else name, self._quantities)
            if found is None:
                continue
            key, unit = found
            known = self._quantities[key.partition(".")[0]].units
            if key == "time" and key in self._found:  # MetaWear has both an epoch and a date
                continue
            if key in self._found:
                raise InputError(f"'{self._found[key].name}' and '{name}' are the same quantity")
            if known and unit and unit not in known and key != "time":
                raise InputError(f"the unit of '{name}' is not one of: {', '.join(known)}")
            self._found[key] = Column(index, name, known.get(unit))


class Clock:
    def __init__(self, index: int, scale: float | None, *, wraps: bool) -> None:
        self.index, self._scale = index, scale
        self._period = 2**32 * 1000 if wraps else 0
        self._last = 0

    def __call__(self, cells: list[str]) -> int:
        text = cells[self.index].strip()
        if ":" in text:
            moment = datetime.fromisoformat(text)
            since = moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.fromtimestamp(0, UTC)
            return (since.days * 86400 + since.seconds) * SECOND + since.microseconds * 1000
        if self._scale is None and math.isfinite(size := abs(float(text))):
            # Only as a date in a smaller unit can a time be this large.
            self._scale = (
                1e-9 if size > 1e17 else 1e-6 if size > 1e14 else 1e-3 if size > 1e11 else 1
            )
        stamp = parse_stamp(text, round((self._scale or 1) * SECOND))
        if self._period:
            stamp += max(round((self._last - stamp) / self._period), 0) * self._period
            self._last = stamp
        return stamp

    def stamps(self, times: Floats) -> NDArray[np.int64] | None:
        """From the column read as floats, if they hold it exactly. Read one row's cells first."""
        unit, largest = round((self._scale or 1) * SECOND), np.abs(times).max()
        if self._period or not largest * unit < 9e18:
            return None
        if largest * unit < 1e15:
            return np.round(times * unit).astype(np.int64)
        return times.astype(np.int64) * unit if largest < 1e13 and not (times % 1).any() else None


def is_time(name: str) -> bool:
    found = _identify(name)
    return found is not None and found[0] in ("time", "elapsed")


def _keys(quantity: str, axes: str) -> list[str]:
    return [f"{quantity}.{axis}" for axis in axes] or [quantity]


def _squashed(text: str) -> str:
    # U+FFFD is what a legacy code page's degree, micro or squared sign was read as.
    text = re.sub("[°º]|^\ufffd(?=/)", "deg", text.lower())
    text = re.sub("\ufffd$", "2", re.sub("[μµ]|^\ufffd", "u", text))
    return re.sub("[^a-z0-9]", "", text)


def _identify(name: str, quantities: Mapping[str, Quantity] = QUANTITIES) -> tuple[str, str] | None:
    """A column's key and its unit, which is in brackets or ends the name."""
    bracketed = _BRACKETS.search(name[:200])
    unit = _squashed(bracketed[1]) if bracketed else ""
    word = re.sub("^(field|imu|header)+(?=..)|axis", "", _squashed(_BRACKETS.sub("", name[:200])))
    if word in ("x", "y", "z") and unit:  # MetaWear says by the unit alone what an axis measures
        for sensor in ("accel", "gyro", "field"):
            if sensor in quantities and unit in quantities[sensor].units:
                return f"{sensor}.{word}", unit
    for key, quantity in quantities.items():
        axis = f"[{quantity.axes}]" if quantity.axes else ""
        suffix = f"(?P<unit>{'|'.join(quantity.units)})?"
        for form in (f"({quantity.names})(?P<axis>{axis})", f"(?P<axis>{axis})({quantity.names})"):
            if match := re.fullmatch(form + suffix, word):
                return ".".join(filter(None, [key, match["axis"]])), unit or match["unit"] or ""
    return None
