"""One file of IMU readings, by the row or all at once."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lodenav_core.errors import InputError
from lodenav_core.pose import Floats, Pose
from lodenav_core.transform import GRAVITY, Transform
from lodenav_logs.log import Log
from lodenav_logs.tables.columns import Clock, Columns
from lodenav_logs.tables.table import Line, Table
from lodenav_logs.text_file import TextFile

SENSORS = {"accel": "Accelerometer", "gyro": "Gyroscope", "field": "Magnetometer"}

Values = tuple[Any, ...]
_Reader = Callable[[list[str]], Values]
_Arrays = tuple[NDArray[np.int64], Floats]


class Sheet:
    """One file, and the sensors that it has all three axes of."""

    def __init__(self, path: Path, log: Log) -> None:
        self._path, self._log = path, log
        self._table = Table(TextFile(path, log.note_loss), path)
        self.columns = columns = Columns(self._table)
        columns.clock()
        self._widest = max(self._table.width, len(columns.names))
        # Movella states no units, and exports degrees.
        scales = {"gyro": math.pi / 180} if columns.is_movella else {}
        present = [(s, "xyz", scales.get(s, 1.0)) for s in SENSORS if columns.has(s, "xyz")]
        self._picks = {each[0]: columns.picks(*each) for each in present}
        self.readers: dict[str, _Reader] = {each[0]: columns.reader(*each) for each in present}
        if "field" in self.readers and len(self.readers) > 1:
            self.readers["field"] = _optional(self.readers["field"])
        if "accel" not in self.readers and columns.has("free_accel", "xyz"):
            self.readers["accel"] = _with_gravity(columns)

    def read(self, *sensors: str) -> Iterator[tuple[int, list[Values]]]:
        skipped: list[int] = []
        yield from self._parsed(self._table.rows(), self.columns.clock(), sensors, skipped)
        self._report(skipped)

    def arrays(self, *sensors: str) -> _Arrays:
        """What `read` gives, as stamps and rows."""
        clock, skipped = self.columns.clock(), list[int]()
        parts = [(np.empty(0, np.int64), np.empty((0, 3 * len(sensors))))]
        for batch in self._table.batches():
            if plain := self._plain(batch, clock, sensors):
                parts.append(plain)
            elif rows := list(self._parsed(self._table.rows_of(batch), clock, sensors, skipped)):
                stamps, values = zip(*rows, strict=True)
                parts.append((np.array(stamps, np.int64), np.reshape(values, (len(rows), -1))))
        self._report(skipped)
        return np.concatenate([part[0] for part in parts]), np.vstack([part[1] for part in parts])

    def _plain(self, batch: list[Line], clock: Clock, sensors: Sequence[str]) -> _Arrays | None:
        if not self._picks.keys() >= set(sensors):
            return None
        indices, scales = zip(*(pick for s in sensors for pick in self._picks[s]), strict=True)
        values = self._table.numbers(batch, [clock.index, *indices], self._widest)
        if values is None:
            return None
        try:
            clock(self._table.split(batch[0][1]))  # the first time settles the unit
            if (stamps := clock.stamps(values[:, 0])) is None:
                if not np.abs(values[:, 0]).max() < 9e18:
                    return None
                stamps = np.array([clock(self._table.split(line)) for _, line, _ in batch])
        except ValueError:
            return None
        return stamps, values[:, 1:] * scales

    def _parsed(
        self,
        rows: Iterable[tuple[int, list[str]]],
        clock: Clock,
        sensors: Sequence[str],
        skipped: list[int],
    ) -> Iterator[tuple[int, list[Values]]]:
        readers = [self.readers[sensor] for sensor in sensors]
        for number, cells in rows:
            self._log.progress = self._table.progress
            try:
                if len(cells) > self._widest and cells[-1].strip():
                    raise ValueError("too many cells")
                yield clock(cells), [read(cells) for read in readers]
            except (ValueError, IndexError):
                skipped.append(number)

    def _report(self, skipped: list[int]) -> None:
        if skipped:
            name = "" if self._path == self._log.path else f" of {self._path.name}"
            self._log.note_loss(
                f"{len(skipped)} row(s) are incomplete or not numbers and were skipped, "
                f"the first being line {skipped[0]}{name}"
            )


def _optional(read: _Reader) -> _Reader:
    """A slower magnetometer leaves its cells empty on most rows."""

    def read_or_nan(cells: list[str]) -> Values:
        try:
            return read(cells)
        except (ValueError, IndexError):
            return (math.nan,) * 3

    return read_or_nan


def _with_gravity(columns: Columns) -> _Reader:
    """Movella's free acceleration is in the world's frame; its orientation undoes that."""
    free = columns.reader("free_accel", "xyz")
    euler = columns.has("euler", "xyz")
    if not euler and not columns.has("quaternion", "xyzw"):
        raise InputError("gravity was removed from its acceleration, and it has no orientation")
    angles = columns.reader("euler", "xyz", math.pi / 180) if euler else None
    quaternion = None if euler else columns.reader("quaternion", "xyzw")

    def read(cells: list[str]) -> Values:
        if angles:
            roll, pitch, yaw = angles(cells)
            level = math.cos(pitch)
            up = -math.sin(pitch), level * math.sin(roll), level * math.cos(roll)
            attitude = Transform.from_pose(Pose(0, 0, yaw)) @ Transform.levelling(up)
        elif quaternion:
            x, y, z, w = quaternion(cells)
            attitude = Transform(rotation=(x, y, z, w))
        east, north, upward = free(cells)
        return attitude.inverse().rotate((east, north, upward + GRAVITY))

    return read
