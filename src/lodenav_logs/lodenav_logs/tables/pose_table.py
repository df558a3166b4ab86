"""A table of poses or positions: TUM, or a CSV with named columns."""

from collections.abc import Callable, Collection, Iterator
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform, Position, Sample
from lodenav_core.transform import Transform
from lodenav_logs.log import POINT, POSE, SATELLITE_FIX, Record
from lodenav_logs.sample_log import SampleLog
from lodenav_logs.tables.columns import Columns
from lodenav_logs.tables.table import Table
from lodenav_logs.text_file import TextFile

_Parser = Callable[[int, list[str]], Sample]


def holds_places(columns: Columns) -> bool:
    pairs = (("east", "north"), ("latitude", "longitude"))
    return columns.has("position", "xy") or any(all(map(columns.has, pair)) for pair in pairs)


class PoseTable(SampleLog):
    def __init__(self, path: Path) -> None:
        super().__init__(path, "table of poses")
        self._table = Table(TextFile(path, self.note_loss), path)
        self._columns = Columns(self._table)
        kind, self._parse = _parser(self._columns)
        self.topics = {"/pose": kind}

    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]:
        if topics is not None and "/pose" not in topics:
            return
        clock, width = self._columns.clock(), self._table.width

        def parse(cells: list[str]) -> Sample:
            if len(cells) > width and cells[width].strip():
                raise ValueError(f"it has more than {width} columns")
            return self._parse(clock(cells), cells)

        for sample in self._table.parsed(parse, self.note_loss):
            self.progress = self._table.progress
            yield Record("/pose", sample.stamp, [sample])


def _parser(columns: Columns) -> tuple[str, _Parser]:
    if any(columns.has("quaternion", axis) for axis in "xyzw") and (
        missing := columns.missing("quaternion", "xyzw")
    ):
        raise InputError(f"it has no column for {missing}")
    if columns.has("position", "xy"):
        planar = columns.reader("position", "xy")
    else:
        names = ("east", "north") if columns.has("east") else ("latitude", "longitude")
        first, second = map(columns.reader, names)

        def planar(cells: list[str]) -> tuple[float, ...]:
            return first(cells) + second(cells)

    height = columns.reader("position", "z") if columns.has("position", "z") else lambda _: (0.0,)
    rotation = columns.reader("quaternion", "xyzw") if columns.has("quaternion", "xyzw") else None
    yaw = columns.reader("yaw") if columns.has("yaw") else None
    geodetic = not columns.has("position", "xy") and not columns.has("east")

    def parse(stamp: int, cells: list[str]) -> Sample:
        x, y, z = planar(cells) + height(cells)
        if rotation and not geodetic:
            qx, qy, qz, qw = rotation(cells)
        elif yaw and not geodetic:
            qx, qy, qz, qw = Transform.from_pose(Pose(0, 0, yaw(cells)[0])).rotation
        else:
            return Position(stamp, (x, y, z), geodetic)
        return FrameTransform(stamp, "map", "", Transform((x, y, z), (qx, qy, qz, qw)))

    return SATELLITE_FIX if geodetic else POSE if rotation or yaw else POINT, parse
