"""Parses single lines of a Carmen log. Each function raises ValueError on a broken one."""

import math
from array import array
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lodenav_core.pose import Pose
from lodenav_core.samples import Scan
from lodenav_core.stamps import parse_stamp

_TRAILER = 3  # every line ends: stamp, host, logger's time
_NO_RETURN = 80.0  # SICK scanners report a little over this


class LaserLine(NamedTuple):
    scan: Scan
    odometry: Pose
    mount: Pose | None = None


def line_stamp(line: str) -> int:
    *_, stamp, host, logged = line.rsplit(None, _TRAILER)
    float(logged)
    # On a line cut short, a reading would otherwise pass for the stamp.
    if host.lstrip("-").replace(".", "", 1).isdigit():
        raise ValueError("the line does not end in a stamp, a host and a time")
    return parse_stamp(stamp)


def parse_pose(line: str) -> Pose:
    """ODOM and TRUEPOS: a pose, then three more numbers."""
    fields = line.split()
    _require(fields, 7)
    return _pose(fields[1:4])


def parse_plain_laser(line: str, stamp: int, frame: str, range_max: float) -> LaserLine:
    """FLASER and RLASER: n, the ranges, the laser's pose, the odometry.

    The laser's pose is never read: in a corrected log it is the answer.
    """
    fields = line.split()
    count = int(fields[1])
    if count < 2 or len(fields) != 2 + count + 6 + _TRAILER:
        raise ValueError(f"the line does not hold {count} ranges")
    # Half a turn, whose last beam is left out when the count is even.
    step = math.pi / (count - count % 2)
    range_max = min(range_max, _NO_RETURN)
    ranges = _ranges(fields[2 : 2 + count], range_max)
    scan = _scan(stamp, frame, -math.pi / 2, step, range_max, ranges)
    return LaserLine(scan, _pose(fields[count + 5 : count + 8]))


def parse_robot_laser(line: str, stamp: int, frame: str) -> LaserLine:
    """ROBOTLASER1 and ROBOTLASER2, which state their geometry."""
    fields = line.split()
    _require(fields, 9)
    start, _, step, range_max = map(float, fields[2:6])
    count = int(fields[8])
    rest = fields[9 + count :]
    _require(rest, 10)
    if count < 2:
        raise ValueError("the line holds no ranges")
    if len(rest) > 11 + _TRAILER:  # the oldest logs have no count of remissions
        rest = rest[1 + int(rest[0]) :]
        _require(rest, 10)
    range_max = min(range_max, _NO_RETURN)
    scan = _scan(stamp, frame, start, step, range_max, _ranges(fields[9:][:count], range_max))
    laser, robot = _pose(rest[0:3]), _pose(rest[3:6])
    return LaserLine(scan, robot, robot.step_to(laser))


def _scan(
    stamp: int, frame: str, start: float, step: float, limit: float, ranges: NDArray[np.float32]
) -> Scan:
    # Rounded as a LaserScan message rounds them, so that playing and replaying agree exactly.
    start, step, limit = array("f", [start, step, limit])
    return Scan(stamp, frame, start, step, 0.0, limit, ranges)


def _require(fields: list[str], count: int) -> None:
    if len(fields) < count + _TRAILER:
        raise ValueError("the line is too short")


def _pose(fields: list[str]) -> Pose:
    pose = Pose(*map(float, fields))
    # NaN passes through trigonometry, to be rejected where it is used; infinity would raise.
    return pose if all(map(math.isfinite, pose)) else Pose(math.nan, math.nan, math.nan)


def _ranges(fields: list[str], range_max: float) -> NDArray[np.float32]:
    ranges = np.fromiter(map(float, fields), np.float64, len(fields))
    ranges[ranges >= range_max] = np.inf
    ranges[ranges < 0] = np.nan
    return ranges.astype(np.float32)
