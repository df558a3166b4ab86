"""IMU readings in CSV: the plain form, Movella DOT exports, and MetaWear's file for each sensor."""

import glob
import heapq
import math
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any

from lodenav_core.errors import InputError
from lodenav_core.pose import Pose
from lodenav_core.samples import Imu, MagneticField
from lodenav_core.stamps import SECOND
from lodenav_core.transform import GRAVITY, Transform
from lodenav_logs.log import IMU, MAGNETIC_FIELD, Record
from lodenav_logs.sample_log import SampleLog
from lodenav_logs.tables.columns import Columns
from lodenav_logs.tables.table import Table
from lodenav_logs.text_file import TextFile

IMU_TOPIC, FIELD_TOPIC, FRAME = "/imu/data_raw", "/imu/mag", "imu_link"

_SENSORS = {"accel": "Accelerometer", "gyro": "Gyroscope", "field": "Magnetometer"}
_METAWEAR_NAME = re.compile(rf"(.*?)({'|'.join(_SENSORS.values())})", re.IGNORECASE)
_MAX_INTERPOLATED_GAP = SECOND // 4

_Values = tuple[Any, ...]
_Reader = Callable[[list[str]], _Values]


def holds_imu_readings(columns: Columns) -> bool:
    return any(columns.has(name, axis) for name in (*_SENSORS, "free_accel") for axis in "xyz")


class ImuTable(SampleLog):
    def __init__(self, path: Path) -> None:
        super().__init__(path, "IMU table")
        own = _Sheet(path, self)
        self._sheets = dict.fromkeys(own.readers, own)
        if len(own.readers) == 1:
            self._add_companions(path)
        for sensor in ("accel", "gyro"):
            if sensor not in self._sheets:
                raise InputError(
                    f"it has no column for {own.columns.missing(sensor, 'xyz')}, and no "
                    f"{_SENSORS[sensor]} file lies beside it. The plain form is t,ax,ay,az,gx,gy,gz"
                )
        self.topics = {IMU_TOPIC: IMU}
        if "field" in self._sheets:
            self.topics[FIELD_TOPIC] = MAGNETIC_FIELD

    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]:
        wanted = self.topics.keys() & (self.topics if topics is None else topics)
        accel, gyro, field = map(self._sheets.get, _SENSORS)
        assert accel
        assert gyro
        if accel is gyro:
            sensors = ["accel", "gyro", *(["field"] if FIELD_TOPIC in wanted else [])]
            for stamp, values in gyro.read(*sensors):
                # The field first, so that a filter has it for the reading of the same moment.
                if len(values) == 3 and math.isfinite(values[2][0]):
                    yield _field_record(stamp, values[2])
                if IMU_TOPIC in wanted:
                    yield Record(IMU_TOPIC, stamp, [Imu(stamp, FRAME, values[0], values[1])])
            return
        streams = [_at_gyro_times(accel, gyro)] if IMU_TOPIC in wanted else []
        if field and FIELD_TOPIC in wanted:
            streams.insert(0, (_field_record(at, value) for at, (value,) in field.read("field")))
        yield from heapq.merge(*streams, key=lambda record: record.received)

    def _add_companions(self, path: Path) -> None:
        match = _METAWEAR_NAME.match(path.name)
        for other in sorted(path.parent.glob(glob.escape(match[1]) + "*")) if match else ():
            named = _METAWEAR_NAME.match(other.name)
            if other != path and match and named and named[1] == match[1]:
                sheet = _Sheet(other, self)
                if taken := sheet.readers.keys() & self._sheets:
                    raise InputError(f"two files beside it hold the {_SENSORS[taken.pop()]}")
                self._sheets |= dict.fromkeys(sheet.readers, sheet)


class _Sheet:
    """One file, and the sensors that it has all three axes of."""

    def __init__(self, path: Path, log: ImuTable) -> None:
        self._path, self._log = path, log
        self._table = Table(TextFile(path, log.note_loss), path)
        self.columns = columns = Columns(self._table)
        columns.clock()
        # Movella states no units, and exports degrees.
        scales = {"gyro": math.pi / 180} if columns.is_movella else {}
        self.readers: dict[str, _Reader] = {
            sensor: columns.reader(sensor, "xyz", scales.get(sensor, 1.0))
            for sensor in _SENSORS
            if columns.has(sensor, "xyz")
        }
        if "field" in self.readers and len(self.readers) > 1:
            self.readers["field"] = _optional(self.readers["field"])
        if "accel" not in self.readers and columns.has("free_accel", "xyz"):
            self.readers["accel"] = _with_gravity(columns)

    def read(self, *sensors: str) -> Iterator[tuple[int, list[_Values]]]:
        clock, readers = self.columns.clock(), [self.readers[sensor] for sensor in sensors]
        width, skipped, first = self._table.width, 0, 0
        for number, cells in self._table.rows():
            self._log.progress = self._table.progress
            try:
                if len(cells) > max(width, len(self.columns.names)) and cells[-1].strip():
                    raise ValueError("too many cells")
                yield clock(cells), [read(cells) for read in readers]
            except (ValueError, IndexError):
                skipped, first = skipped + 1, first or number
        if skipped:
            name = "" if self._path == self._log.path else f" of {self._path.name}"
            self._log.note_loss(
                f"{skipped} row(s) are incomplete or not numbers and were skipped, "
                f"the first being line {first}{name}"
            )


def _field_record(stamp: int, field: _Values) -> Record:
    return Record(FIELD_TOPIC, stamp, [MagneticField(stamp, FRAME, field)])


def _optional(read: _Reader) -> _Reader:
    """A slower magnetometer leaves its cells empty on most rows."""

    def read_or_nan(cells: list[str]) -> _Values:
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

    def read(cells: list[str]) -> _Values:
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


def _at_gyro_times(accel: _Sheet, gyro: _Sheet) -> Iterator[Record]:
    """Turns are integrated, so it is the accelerometer that is interpolated."""
    readings = accel.read("accel")
    before = after = next(readings, None)
    for stamp, (rates,) in gyro.read("gyro"):
        while after and after[0] < stamp:
            before, after = after, next(readings, None)
        if not before or not after or stamp < before[0]:
            continue
        span = after[0] - before[0]
        if span <= _MAX_INTERPOLATED_GAP or stamp == after[0]:
            share = (stamp - before[0]) / span if span else 1.0
            x, y, z = (a + share * (b - a) for a, b in zip(before[1][0], after[1][0], strict=True))
            yield Record(IMU_TOPIC, stamp, [Imu(stamp, FRAME, (x, y, z), rates)])
