"""A small exact world: walls are line segments, and share no code with the sensor model."""

import math

import numpy as np

from lodenav_core import FrameTransform, GridMap, Pose, Scan, Transform
from lodenav_core.stamps import SECOND

START = 1000 * SECOND


def box(left, bottom, right, top):
    corners = [(left, bottom), (right, bottom), (right, top), (left, top)]
    return [(*corners[i], *corners[i - 1]) for i in range(4)]


FLAT = box(0, 0, 12, 8) + box(4, 3, 7, 4.5) + box(10.5, 0, 12, 1) + box(0, 6.8, 0.6, 8)
FLAT += [(8, 8, 8, 7.2), (2.5, 0, 2.5, 0.7), (12, 5, 11.2, 5.5)]


def draw(walls, origin=Pose(-1.025, -1.025, 0), size=(400, 400)):  # noqa: B008
    cells = np.full(size, -1, np.int8)
    grid = GridMap(cells, 0.05, origin)
    right, top = np.max(walls, axis=0)[:2]
    for x in np.arange(0, right, 0.03):
        for y in np.arange(0, top, 0.03):
            cells[grid.cell_at(x, y)] = 0
    for x1, y1, x2, y2 in walls:
        for share in np.linspace(0, 1, int(math.hypot(x2 - x1, y2 - y1) * 100)):
            cells[grid.cell_at(x1 + share * (x2 - x1), y1 + share * (y2 - y1))] = 100
    return grid


def scan_at(walls, pose, stamp, *, upside_down=False, reach=20.0):
    angles = np.linspace(-2, 2, 181) * (-1 if upside_down else 1) + pose.yaw
    dx, dy = np.cos(angles)[:, None], np.sin(angles)[:, None]
    x1, y1, x2, y2 = np.transpose(walls)
    with np.errstate(divide="ignore", invalid="ignore"):
        cross = dx * (y2 - y1) - dy * (x2 - x1)
        along = ((x1 - pose.x) * (y2 - y1) - (y1 - pose.y) * (x2 - x1)) / cross
        share = ((x1 - pose.x) * dy - (y1 - pose.y) * dx) / cross
    ranges = np.where((along > 0) & (share >= 0) & (share <= 1), along, np.inf).min(axis=1)
    ranges += np.random.default_rng(stamp).normal(0, 0.01, len(ranges))
    ranges[ranges > reach] = np.inf
    return Scan(stamp, "laser", -2.0, 4 / 180, 0.05, reach, ranges.astype(np.float32))


def lap(count=150, first=0):
    """Poses on an oval around the flat's island, about 0.1 m apart."""
    turns = (first + np.arange(count)) * 0.03
    return [
        Pose(
            5.5 + 4 * math.sin(t),
            3.8 - 2.4 * math.cos(t),
            math.atan2(2.4 * math.sin(t), 4 * math.cos(t)),
        )
        for t in turns
    ]


def drifting_odometry(poses):
    odometry = [Pose(3.0, -2.0, 1.0)]
    for before, after in zip(poses, poses[1:], strict=False):  # noqa: RUF007
        step = before.step_to(after)
        odometry.append(odometry[-1] @ Pose(step.x * 1.04, step.y, step.yaw + 0.03 * step.x))
    return odometry


def drive(poses, odometry=None, *, walls=FLAT, mount=Pose(), upside_down=False, **scanner):  # noqa: B008
    """The samples of a drive at 10 Hz: the mount, then odometry and a scan for each pose."""
    roll = Transform(rotation=(1.0, 0.0, 0.0, 0.0)) if upside_down else Transform()
    samples = [FrameTransform(START, "base_link", "laser", Transform.from_pose(mount) @ roll, True)]
    for index, (pose, reading) in enumerate(
        zip(poses, odometry or drifting_odometry(poses), strict=True)
    ):
        stamp = START + index * SECOND // 10
        samples.append(FrameTransform(stamp, "odom", "base_link", Transform.from_pose(reading)))
        samples.append(scan_at(walls, pose @ mount, stamp, upside_down=upside_down, **scanner))
    return samples
