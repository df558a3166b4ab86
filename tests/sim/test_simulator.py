import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lodenav_core import FrameTransform, GridMap, Imu, InputError, Pose, Scan
from lodenav_core.robot import Footprint, Velocity
from lodenav_core.samples import Range
from lodenav_sim.simulator import Scenario, Simulator
from lodenav_sim.world import Barrier, World

ORIGIN = Pose(1, -2, 0.4)
# Its inside is 10 by 6 m.
ROOM = GridMap(
    np.pad(np.zeros((120, 200), np.int8), 4, constant_values=100), 0.05, ORIGIN @ Pose(-0.2, -0.2)
)


def simulator(x=3, seed=0, **scenario):
    return Simulator(Scenario(ROOM, ORIGIN @ Pose(x, 3), Pose(), **scenario), seed, Footprint())


def drive(robot, velocity, ticks):
    return [sample for _ in range(ticks) for sample in robot.command(velocity) or robot.step()]


@given(st.floats(0.1, 9.9), st.floats(0.1, 5.9), st.floats(-3.14, 3.14))
def test_rays_end_exactly_on_the_walls(x, y, angle):
    cos, sin = math.cos(angle), math.sin(angle) or 1e-12
    expected = min((10 * (cos > 0) - x) / cos, (6 * (sin > 0) - y) / sin)
    found = World(ROOM).cast(ORIGIN @ Pose(x, y), np.array([angle]), 30, np.empty((0, 3)))
    assert found[0] == pytest.approx(expected, abs=1e-4)


def test_the_base_is_late_limited_and_stops_without_commands():
    robot, speeds = simulator(), []
    for tick in range(60):
        tick < 30 and robot.command(Velocity(1, 0))
        robot.step()
        speeds.append(robot.base.velocity.speed)
    assert speeds[:2] == [0, 0]
    assert 0.06 < np.diff(speeds).max() < 0.1
    assert (speeds[25], speeds[-1]) == (pytest.approx(1, abs=0.06), 0)


def test_the_sensors_are_imperfect_in_the_stated_ways():
    robot = simulator()
    samples = drive(robot, Velocity(), 40) + drive(robot, Velocity(0.5, 0.5), 200)
    scans, ranges, imu, wheels = (
        [s for s in samples if isinstance(s, k)] for k in (Scan, Range, Imu, FrameTransform)
    )
    assert (len(scans[0].ranges), scans[0].angle_increment * 1080) == (
        1081,
        pytest.approx(1.5 * math.pi),
    )
    assert np.nanmedian([scan.ranges[540] for scan in scans[:20]]) == pytest.approx(6.8, abs=0.02)
    assert len({each.frame for each in ranges}) == 8
    sideways = np.array(
        [each.distance for each in ranges[:160] if each.frame in ("sonar_left", "sonar_right")]
    )
    assert 0 < np.isinf(sideways).mean() < 0.4
    assert np.median(sideways) == pytest.approx(2.68, abs=0.03)
    assert 0.002 < np.abs(np.mean([each.gyro for each in imu[:200]], axis=0)).max() < 0.05
    assert np.mean([each.accel[1] for each in imu[400:]]) == pytest.approx(0.25, abs=0.25)
    true_motion = (ORIGIN @ Pose(3, 3)).step_to(robot.pose)
    assert 0.005 < true_motion.step_to(wheels[-1].transform.to_pose()).distance < 0.5


@pytest.mark.parametrize(
    "barriers", [(), (Barrier((ORIGIN @ Pose(9, 1))[:2], (ORIGIN @ Pose(9, 5))[:2], 0.1, 1),)]
)
def test_driving_into_a_wall_or_a_door_that_closed_is_one_contact(barriers):
    robot = simulator(7, barriers=barriers)
    drive(robot, Velocity(0.5, 0), 200)
    assert robot.collisions == 1
    assert ORIGIN.step_to(robot.pose).x == pytest.approx(8.55 if barriers else 9.62, abs=0.07)


def test_people_walk_and_a_careless_robot_hits_them_but_they_never_hit_it():
    crowd = tuple((ORIGIN @ Pose(x, y))[:2] for x in (1, 5, 6, 7, 8, 9) for y in (1, 3, 5))
    careless, standing, gaps = simulator(people=crowd), simulator(people=crowd), []
    drive(careless, Velocity(0.9, 0.5), 1200)
    for _ in range(600):
        standing.step()
        gaps += [
            standing.pose.step_to(Pose(*place)).distance for place in standing.snapshot().people
        ]
    assert careless.collisions > 0
    assert 0.7 < min(gaps) < 0.9


def test_a_start_in_a_wall_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        simulator(0.2)
