"""Carmen logs, presented as the topics that a ROS robot would have recorded."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform, Sample, Scan
from lodenav_core.stamps import JumpDetector
from lodenav_core.transform import Transform
from lodenav_logs import carmen_lines
from lodenav_logs.carmen_lines import LaserLine
from lodenav_logs.log import ODOMETRY, POSE, SCAN, TF, Record
from lodenav_logs.sample_log import SampleLog
from lodenav_logs.text_file import TextFile

_LINES_TO_SURVEY = 500  # after the first laser line


class _Laser(NamedTuple):
    topic: str
    frame: str
    side: str
    kinds: tuple[str, str]  # newer loggers write each scan in both forms; the first is fuller


_LASERS = (
    _Laser("/scan", "laser", "front", ("ROBOTLASER1", "FLASER")),
    _Laser("/rear_scan", "rear_laser", "rear", ("ROBOTLASER2", "RLASER")),
)
_LASER_KINDS = {kind for laser in _LASERS for kind in laser.kinds}
LINE_KINDS = {*_LASER_KINDS, "ODOM", "TRUEPOS", "PARAM", "SYNC", "RAWLASER1", "NMEAGGA"}


class CarmenLog(SampleLog):
    odometry_on_tf = True

    def __init__(self, path: Path) -> None:
        super().__init__(path, "Carmen log")
        self._file = TextFile(path, self.note_loss)
        self._parameters: dict[str, float] = {}
        self._lasers: dict[str, _Laser] = {}
        self._mounts: list[FrameTransform] = []
        self._survey()

    def records(self, topics: Collection[str] | None = None) -> Iterator[Record]:
        wanted = set(self.topics if topics is None else topics)
        if "/tf_static" in wanted and self._mounts:
            yield Record("/tf_static", self._mounts[0].stamp, self._mounts)
        if wanted <= {"/tf_static"}:
            return
        kinds = {"ODOM"} if "/odom" in wanted else set()
        kinds |= {"TRUEPOS"} if "/true_pose" in wanted else set()
        kinds |= set(self._lasers) if wanted - {"/odom", "/true_pose", "/tf_static"} else set()
        clock, offset, skipped = JumpDetector(), 0, list[int]()
        for number, line, share in self._file.lines():
            self.progress = share
            kind = line.split(None, 1)[0]
            if kind not in kinds:
                continue
            try:
                stamp = carmen_lines.line_stamp(line)
                samples = self._parse(kind, line, stamp)
            except ValueError:
                skipped.append(number)
                continue
            # Lines are in true order and stamps are not, so arrival times never go back.
            newest = clock.newest or 0
            offset += newest - stamp if clock.jumped(stamp) else 0
            for topic, sample in samples:
                if topic in wanted:
                    yield Record(topic, (clock.newest or 0) + offset, [sample])
        if skipped:
            self.note_loss(
                f"{len(skipped)} line(s) are cut short or damaged and were skipped, "
                f"the first being line {skipped[0]}"
            )

    def _parse(self, kind: str, line: str, stamp: int) -> Sequence[tuple[str, Sample]]:
        if kind == "ODOM":
            return [("/odom", _link(stamp, "odom", carmen_lines.parse_pose(line)))]
        if kind == "TRUEPOS":
            return [("/true_pose", _link(stamp, "map", carmen_lines.parse_pose(line)))]
        scan, odometry, _ = self._parse_laser(kind, line, stamp)
        # Only laser lines feed /tf: they pair each scan with its odometry, whatever the stamps.
        return [("/tf", _link(stamp, "odom", odometry)), (self._lasers[kind].topic, scan)]

    def _parse_laser(self, kind: str, line: str, stamp: int) -> LaserLine:
        laser = self._lasers[kind]
        if kind.startswith("ROBOT"):
            return carmen_lines.parse_robot_laser(line, stamp, laser.frame)
        range_max = self._parameters.get(f"robot_{laser.side}_laser_max", math.inf)
        return carmen_lines.parse_plain_laser(line, stamp, laser.frame, range_max)

    def _survey(self) -> None:
        """Learn the topics and the lasers' mounts from the start of the file."""
        examples: dict[str, list[str]] = {}
        remaining = _LINES_TO_SURVEY
        for _, line, _ in self._file.lines():
            kind, *fields = line.split(None, 3)
            if kind == "PARAM":
                with suppress(ValueError, IndexError):
                    self._parameters[fields[0]] = float(fields[1])
            elif kind in LINE_KINDS and len(examples.setdefault(kind, [])) < 10:
                examples[kind].append(line)
            remaining -= not _LASER_KINDS.isdisjoint(examples)
            if not remaining:
                break
        for laser in _LASERS:
            if found := [kind for kind in laser.kinds if kind in examples]:
                self._add_laser(laser, found[0], examples[found[0]])
        if "ODOM" in examples:
            self.topics["/odom"] = ODOMETRY
        if "TRUEPOS" in examples:
            self.topics["/true_pose"] = POSE

    def _add_laser(self, laser: _Laser, kind: str, lines: list[str]) -> None:
        self._lasers[kind] = laser
        self.topics |= {laser.topic: SCAN, "/tf": TF, "/tf_static": TF}
        # Carmen's own poses, and the solutions published for its logs, are the laser's.
        self.pose_frame = self.pose_frame or laser.frame
        offset = self._parameters.get(f"robot_{laser.side}laser_offset", 0.0)
        declared = Pose(offset, 0, 0) if laser.side == "front" else Pose(-abs(offset), 0, math.pi)
        for line in lines:
            with suppress(ValueError):
                scan, _, mount = self._parse_laser(kind, line, carmen_lines.line_stamp(line))
                self._mounts.append(_mount(scan, mount or declared))
                return


def _link(stamp: int, parent: str, pose: Pose) -> FrameTransform:
    return FrameTransform(stamp, parent, "base_link", Transform.from_pose(pose))


def _mount(scan: Scan, pose: Pose) -> FrameTransform:
    return FrameTransform(scan.stamp, "base_link", scan.frame, Transform.from_pose(pose), True)
