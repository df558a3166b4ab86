import math

import pytest

from lodenav_core import FrameTransform, Pose, Transform, TransformBuffer, TransformError
from lodenav_core.stamps import SECOND


def filled(*links):
    buffer = TransformBuffer()
    for seconds, parent, child, pose in links:
        transform = Transform.from_pose(Pose(*pose))
        stamp = round((seconds or 0) * SECOND)
        buffer.add(FrameTransform(stamp, parent, child, transform, static=seconds is None))
    return buffer


def at(buffer, parent, child, seconds, tolerance=0.0):
    return pytest.approx(buffer.lookup(parent, child, round(seconds * SECOND), tolerance).to_pose())


def test_any_two_frames_of_a_tree_at_any_known_time():
    buffer = filled(
        (3, "odom", "base", (4, 0, 0)),
        (1, "odom", "base", (0, 0, 0)),  # out of order
        (None, "base", "laser", (1, 0, math.pi / 2)),
        (None, "odom", "dock", (3, 2, 0)),
    )
    assert at(buffer, "odom", "laser", 2) == (3, 0, math.pi / 2)
    assert at(buffer, "laser", "dock", 2) == (2, 0, -math.pi / 2)
    assert at(buffer, "base", "laser", 1e6) == (1, 0, math.pi / 2)


def test_says_what_is_missing():
    buffer = filled((1, "odom", "base", (1, 0, 0)))
    with pytest.raises(TransformError, match="from 'base' to 'laser'"):
        at(buffer, "base", "laser", 1)
    with pytest.raises(TransformError, match="up-to-date transform from 'odom' to 'base'"):
        at(buffer, "odom", "base", 1.2)
    assert at(buffer, "odom", "base", 1.2, tolerance=0.3) == (1, 0, 0)


def test_a_clock_that_jumps_back_forgets_only_what_moves():
    buffer = filled(
        (None, "base", "laser", (1, 0, 0)),
        (100, "odom", "base", (50, 0, 0)),
        (1, "odom", "base", (2, 0, 0)),
    )
    assert at(buffer, "odom", "laser", 1) == (3, 0, 0)
    with pytest.raises(TransformError):
        at(buffer, "odom", "base", 50)


def test_old_history_is_dropped():
    buffer = filled(*((second, "odom", "base", (second, 0, 0)) for second in range(100)))
    assert at(buffer, "odom", "base", 90.5) == (90.5, 0, 0)
    with pytest.raises(TransformError):
        at(buffer, "odom", "base", 50)


def test_invalid_transforms_are_counted_and_loops_end():
    buffer = filled((1, "a", "b", (1, 0, 0)), (1, "a", "b", (math.nan, 0, 0)))
    buffer.add(FrameTransform(SECOND, "a", "b", Transform(rotation=(0, 0, 0, 0))))
    assert (buffer.rejected, at(buffer, "a", "b", 1)) == (2, (1, 0, 0))
    with pytest.raises(TransformError):
        at(filled((1, "a", "b", (1, 0, 0)), (1, "b", "a", (1, 0, 0))), "a", "c", 1)
