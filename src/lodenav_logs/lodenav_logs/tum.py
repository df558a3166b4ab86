"""TUM trajectories: lines of `t x y z qx qy qz qw`."""

import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_core.output import replacing
from lodenav_core.samples import FrameTransform
from lodenav_core.stamps import format_stamp, parse_stamp
from lodenav_core.trajectory import Trajectory
from lodenav_core.transform import Transform
from lodenav_logs.log import POSE, Record
from lodenav_logs.sample_log import SampleLog
from lodenav_logs.text_file import TextFile

_COLUMNS = "t x y z qx qy qz qw"
_NUMBER_FIRST = re.compile(r"""["']?[-+]?[.,]?\d[-+.,\deE]*["']?([\s,;|]|$)""")


class TumLog(SampleLog):
    def __init__(self, path: Path) -> None:
        super().__init__(path, "TUM trajectory")
        self.topics = {"/pose": POSE}

    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]:
        if topics is not None and "/pose" not in topics:
            return
        parsed, untracked, broken = 0, 0, None
        for number, fields in self._rows():
            if broken:
                raise InputError(f"{self.path}, {broken}")
            try:
                stamp, transform = _parse(fields)
            except ValueError as error:
                broken = f"line {number}: {error}"
                continue
            parsed, untracked = parsed + 1, untracked + (transform is None)
            if transform:
                yield Record("/pose", stamp, [FrameTransform(stamp, "map", "", transform)])
        if broken and not parsed:
            raise InputError(f"{self.path}, {broken}")
        if broken:  # only the last line, which is how a recording that was cut ends
            self.note_loss(f"the last line is incomplete and was skipped ({broken})")
        if untracked:
            self.note_loss(f"{untracked} pose(s) are not finite or have no valid quaternion")

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        """The lines after any title and header."""
        started = False
        for number, line, share in TextFile(self.path, self.note_loss).lines():
            self.progress = share
            fields = split_fields(line)
            started = started or (len(fields) > 1 and bool(_NUMBER_FIRST.match(line)))
            if not started:
                self._check_title(number, fields)
            elif fields:
                yield number, fields

    def _check_title(self, number: int, fields: list[str]) -> None:
        """A header must not announce another order of columns."""
        letters = "".join(re.sub(r"[(\[].*", "", field).strip()[-1:] for field in fields).lower()
        if sorted(letters[1:]) == sorted("xyzxyzw") and letters[1:] != "xyzxyzw":
            raise InputError(f"{self.path}, line {number}: the columns must be {_COLUMNS}")


def split_fields(line: str) -> list[str]:
    """Split at whichever separator the line uses. Beside any other, a comma is a decimal one."""
    line = line.partition("#")[0]
    if quoted := re.findall(r'"([^"]*)"|([^\s,;|"]+)', line if '"' in line else ""):
        fields = [inside or bare for inside, bare in quoted]
    elif any(separator in line for separator in ";|\t"):
        fields = re.split(r"[;|\s]+", line)
    else:
        fields = line.split()
        if len(fields) == 1 or any(field[0] == "," or field[-1] == "," for field in fields):
            fields = re.split(r"[,\s]+", line)
    return [field.strip().replace(",", ".").replace("\u2212", "-") for field in fields if field]


def looks_like_tum(line: str) -> bool:
    return bool(_NUMBER_FIRST.match(line)) and len(split_fields(line)) == 8


def _parse(fields: list[str]) -> tuple[int, Transform | None]:
    if len(fields) != 8:
        raise ValueError(f"expected the 8 columns {_COLUMNS}, found {len(fields)}")
    x, y, z, qx, qy, qz, qw = map(float, fields[1:])
    return parse_stamp(fields[0]), Transform((x, y, z), (qx, qy, qz, qw)).normalized()


def write_tum(trajectory: Trajectory, path: str | Path) -> None:
    with replacing(Path(path)) as partial, partial.open("w") as file:
        for stamp, (x, y, yaw) in zip(trajectory.stamps, trajectory.poses, strict=True):
            rotation = f"0 0 {math.sin(yaw / 2):.9f} {math.cos(yaw / 2):.9f}"
            file.write(f"{format_stamp(int(stamp))} {x:.6f} {y:.6f} 0 {rotation}\n")
