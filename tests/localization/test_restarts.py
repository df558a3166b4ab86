"""The localizer is restarted with the pose that the robot set out from, or gets its map again."""

import numpy as np
import pytest

from lodenav_core import Pose, Status, save_map
from lodenav_localization import LocalizerSettings, ScanLocalizer
from support import world

# A corridor with two pillars: from its start, most of a scan taken further down fits too.
WALLS = world.box(0, 0, 18, 2) + world.box(6, 0, 6.5, 0.5) + world.box(12, 1.6, 12.3, 2)
GRID = world.draw(WALLS)
START, FURTHER = Pose(2, 1, 0), Pose(9.5, 1, 0)


def started(start=START, grid=GRID, doubt=True):
    localizer = ScanLocalizer(LocalizerSettings(), np.random.default_rng(0))
    localizer.set_map(grid)
    localizer.set_pose(start)
    if doubt:
        localizer.doubt_pose()
    return localizer


def run(localizer, poses, walls=WALLS):
    return [each for sample in world.drive(poses, walls=walls) for each in localizer.add(sample)]


def tracked_errors(estimates, poses):
    pairs = zip(poses, estimates, strict=True)
    return [t.step_to(each.pose).distance for t, each in pairs if each.status == Status.TRACKING]


@pytest.mark.parametrize("speed", [0, 0.5], ids=["standing", "rolling"])
def test_a_stale_pose_that_fits_fairly_is_never_tracking_and_the_robot_is_found(speed):
    poses = [FURTHER @ Pose(speed * tick / 10) for tick in range(30)]
    assert min(tracked_errors(run(started(doubt=False), poses[:1]), poses[:1])) > 5

    estimates = run(started(), poses)
    assert estimates[0].covariance[0, 0] >= 10**2
    assert estimates[-1].status == Status.TRACKING
    assert max(tracked_errors(estimates, poses)) < 0.15


def test_a_true_pose_is_tracked_exactly_as_without_the_check():
    poses, crate = [START @ Pose(tick / 20) for tick in range(10)], world.box(3.5, 1.3, 4, 1.9)
    checked, plain = (run(started(doubt=doubt), poses, WALLS + crate) for doubt in (True, False))
    assert [each.pose for each in checked] == [each.pose for each in plain]
    assert checked[0].status == Status.SEARCHING
    assert {each.status for each in checked[3:]} == {Status.TRACKING}


def test_a_look_alike_that_fits_no_better_does_not_overrule_the_given_pose():
    room, poses = world.box(0, 0, 12, 8), world.lap(10)
    crate = world.box(6.5, 0.2, 7.5, 0.8)
    estimates = run(started(poses[0], world.draw(room)), poses, room + crate)
    assert estimates[-1].status == Status.TRACKING
    assert max(tracked_errors(estimates, poses)) < 0.1


def test_the_operators_pose_is_not_checked():
    localizer = started()
    localizer.set_pose(START)
    assert run(localizer, [FURTHER])[0].status == Status.TRACKING


def test_the_same_map_again_changes_nothing():
    samples, twice = world.drive([START @ Pose(i / 10) for i in range(20)], walls=WALLS), started()
    estimates = [each for sample in samples[:21] for each in twice.add(sample)]
    twice.set_map(world.draw(WALLS))
    estimates += [each for sample in samples[21:] for each in twice.add(sample)]
    once = started()
    expected = [each for sample in samples for each in once.add(sample)]
    assert [(e.pose, e.status) for e in estimates] == [(e.pose, e.status) for e in expected]


def test_over_dds_the_node_doubts_its_start_and_outlives_the_map_server(ros, tmp_path):
    from geometry_msgs.msg import PoseWithCovarianceStamped
    from nav_msgs.msg import OccupancyGrid
    from sensor_msgs.msg import LaserScan
    from std_msgs.msg import Bool

    from lodenav_core import from_messages
    from lodenav_ros.messages import build
    from tf2_msgs.msg import TFMessage

    save_map(GRID, tmp_path / "map.yaml")
    serve = {"yaml_filename": tmp_path / "map.yaml"}
    server = ros.start_node("lodenav_localization.nodes.map_server", **serve)
    start = {"set_initial_pose": "true", "initial_pose.x": START.x, "initial_pose.y": START.y}
    ros.start_node("lodenav_localization.nodes.localizer", scan_timeout=60, **start)
    localized = ros.listen(Bool, "localized", latched=True)
    maps = ros.listen(OccupancyGrid, "map", latched=True)
    poses = ros.listen(PoseWithCovarianceStamped, "amcl_pose", latched=True)
    mount, *stream = world.drive([FURTHER] * 400, walls=WALLS)
    scans, tf = ros.publisher(LaserScan, "scan"), ros.publisher(TFMessage, "/tf")
    ros.publisher(TFMessage, "/tf_static", latched=True).publish(build.transforms([mount]))

    def until(condition):
        while not condition():
            tf.publish(build.transforms([stream.pop(0)]))
            scans.publish(build.scan(stream.pop(0)))
            ros.spin(0.05)

    def is_sure(pose):
        return pose.pose.covariance[0] < 1

    ros.wait_for_status("amcl", "Waiting for a scan")
    until(lambda: localized and localized[-1].data and poses and is_sure(poses[-1]))
    ros.wait_until(lambda: maps)
    server.terminate()
    server.wait(30)
    ros.start_node("lodenav_localization.nodes.map_server", **serve)
    ros.wait_until(lambda: len(maps) == 2)
    poses_so_far = len(poses)
    until(lambda: len(poses) > poses_so_far + 5)

    assert [each.data for each in localized] == [False, True]
    places = [from_messages.pose_from(each).transform.to_pose() for each in filter(is_sure, poses)]
    assert max(FURTHER.step_to(place).distance for place in places) < 0.15
    assert all(map(is_sure, poses[poses_so_far:]))
