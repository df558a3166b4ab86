"""The localizer's behaviour on a small simulated flat."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from lodenav_core import GridMap, InputError, Pose, Scan, Status
from lodenav_core.stamps import SECOND
from lodenav_localization import InitialPose, LocalizerSettings, ScanLocalizer
from support import world

GRID = world.draw(world.FLAT)
POSES = world.lap()


def localizer(start=POSES[0], grid=GRID, **changes):
    if start:
        changes |= {"set_initial_pose": True, "initial_pose": InitialPose(**start._asdict())}
    result = ScanLocalizer(LocalizerSettings(**changes), np.random.default_rng(0))
    if grid:
        result.set_map(grid)
    return result


def run(samples, target=None):
    target = target or localizer()
    return [estimate for sample in samples for estimate in target.add(sample)] + target.finish()


def errors(estimates, poses=POSES):
    return np.array([t.step_to(e.pose).distance for t, e in zip(poses, estimates, strict=True)])


def statuses(estimates):
    return [status for status, _ in itertools.groupby(each.status for each in estimates)]


def assert_tracks(estimates, poses=POSES):
    assert errors(estimates, poses).max() < 0.08
    assert statuses(estimates) == [Status.TRACKING]


def test_it_tracks_with_an_honest_covariance_and_repeats_exactly():
    estimates = run(world.drive(POSES))
    assert_tracks(estimates)
    for truth, each in zip(POSES, estimates, strict=True):
        offset = np.array(each.pose[:2]) - truth[:2]
        assert offset @ np.linalg.solve(each.covariance[:2, :2], offset) < 9.2
        assert each.covariance[0, 0] < 0.08**2
    assert [each.pose for each in run(world.drive(POSES))] == [each.pose for each in estimates]


@pytest.mark.parametrize("upside_down", [False, True])
def test_the_scanner_is_where_tf_says(upside_down):
    assert_tracks(run(world.drive(POSES, mount=Pose(0.3, -0.2, 2.0), upside_down=upside_down)))


def test_a_map_with_a_turned_origin_needs_no_initial_pose():
    turned = world.draw(world.FLAT, Pose(2, -7, 0.6))
    estimates = run(world.drive(POSES), localizer(None, turned))
    assert statuses(estimates) == [Status.SEARCHING, Status.TRACKING]
    assert errors(estimates)[10:].max() < 0.08


@pytest.mark.parametrize("order", list(itertools.permutations(range(5))), ids=str)
def test_inputs_in_any_order(order):
    target, estimates = localizer(None, None), []
    mount, odometry, scan, *later = world.drive(POSES[:2])
    steps = [
        lambda: target.set_map(GRID),
        lambda: target.set_pose(POSES[0]),
        *(lambda each=each: estimates.extend(target.add(each)) for each in (mount, odometry, scan)),
    ]
    for index in order:
        steps[index]()
    estimates += run(later, target)
    assert len(estimates) == 2
    assert_tracks(estimates[1:], POSES[1:2])


def test_it_says_what_it_is_waiting_for():
    target, (mount, odometry, scan) = localizer(grid=None), world.drive(POSES[:1])
    said = [target.waiting_for]
    target.set_map(GRID)
    for sample in (scan, mount, odometry):
        said.append(target.waiting_for)
        target.add(sample)
    assert [*said, target.waiting_for] == [
        "a map",
        "a scan",
        "a transform from 'base_link' to 'laser'",
        "a transform from 'odom' to 'base_link'",
        None,
    ]


@pytest.mark.parametrize(
    "jump",
    [Pose(0.5, 0.3, 0), Pose(0, 0, 2), Pose(-2, 1, 0), Pose(1e6, 0, 1), Pose(1e300, 0, 0)],
    ids=str,
)
def test_one_wild_odometry_value(jump):
    odometry = world.drifting_odometry(POSES)
    odometry[70] = odometry[70] @ jump
    assert_tracks(run(world.drive(POSES, odometry)))


@pytest.mark.parametrize("moment", [3, 6, 70])
def test_an_odometry_reset(moment):
    odometry = world.drifting_odometry(POSES)
    odometry = [odometry[moment if i >= moment else 0].step_to(o) for i, o in enumerate(odometry)]
    target = localizer()
    assert_tracks(run(world.drive(POSES, odometry), target))
    through_tf = target.map_to_odom.transform.to_pose() @ odometry[-1]
    assert POSES[-1].step_to(through_tf).distance < 0.08


def test_scans_that_go_missing_do_not_make_odometry_a_jump():
    samples = world.drive(POSES)
    assert_tracks(run(samples[:61] + samples[101:]), POSES[:30] + POSES[50:])


def test_reversing_that_odometry_reports_as_forward():
    poses = POSES[:40] + POSES[38:10:-1]
    odometry = [Pose()]
    for step in itertools.starmap(Pose.step_to, itertools.pairwise(poses)):
        odometry.append(odometry[-1] @ step._replace(x=abs(step.x)))
    assert errors(run(world.drive(poses, odometry)), poses).max() < 0.15


@pytest.mark.parametrize("moving", [True, False])
def test_carried_off_it_reports_lost_and_recovers(moving):
    landed = world.lap(40, 110) if moving else world.lap(1, 110) * 40
    odometry = world.drifting_odometry(POSES[:30])
    after = world.drifting_odometry(landed)
    odometry += [odometry[-1] @ after[0].step_to(each) for each in after]
    estimates = run(world.drive(POSES[:30] + landed, odometry))
    assert statuses(estimates) == [Status.TRACKING, Status.LOST, Status.TRACKING]
    assert errors(estimates[-15:], landed[-15:]).max() < 0.08
    assert all(each.covariance[0, 0] > 1 for each in estimates if each.status == Status.LOST)


def test_a_wrong_initial_pose_is_not_believed():
    estimates = run(world.drive(POSES), localizer(Pose(9, 6, 2)))
    assert statuses(estimates) == [Status.LOST, Status.TRACKING]
    assert errors(estimates)[20:].max() < 0.08


def test_a_symmetric_room_is_never_called_settled():
    walls = world.box(0, 0, 12, 8)
    estimates = run(world.drive(POSES, walls=walls), localizer(None, world.draw(walls)))
    assert statuses(estimates) == [Status.SEARCHING]
    assert_tracks(run(world.drive(POSES, walls=walls), localizer(grid=world.draw(walls))))


def test_a_bare_corridor_is_uncertain_along_its_length_only():
    walls, poses = world.box(0, 0, 18, 2), [Pose(5 + i / 10, 1, 0) for i in range(40)]
    last = run(world.drive(poses, walls=walls, reach=3), localizer(poses[0], world.draw(walls)))[-1]
    assert last.covariance[0, 0] > 0.2**2 > 0.05**2 > last.covariance[1, 1]
    assert abs(last.pose.x - poses[-1].x) < 2 * math.sqrt(last.covariance[0, 0])


@pytest.mark.parametrize("reading", [math.nan, -math.inf, 0.0, 0.1])
def test_a_covered_scanner_is_lost_without_moving_the_pose(reading):
    samples = world.drive(POSES)
    for index in range(62, 92, 2):
        samples[index] = replace(samples[index], ranges=np.full(181, reading, np.float32))
    estimates = run(samples)
    assert statuses(estimates) == [Status.TRACKING, Status.LOST, Status.TRACKING]
    assert errors(estimates).max() < 0.3


@pytest.mark.parametrize(
    "change",
    [{"ranges": np.empty(0, np.float32)}, {"angle_min": math.nan}, {"range_max": 0}, {"stamp": 0}],
    ids=str,
)
def test_one_malformed_scan(change):
    samples = world.drive(POSES)
    samples[82] = replace(samples[82], **change)
    estimates = run(samples)
    assert errors(estimates).max() < 0.15
    assert estimates[-1].status == Status.TRACKING


def test_without_odometry_every_scan_has_a_pose_and_none_is_trusted():
    samples = world.drive(POSES)
    estimates = run(samples[:101] + [each for each in samples[101:] if isinstance(each, Scan)])
    assert len(estimates) == len(POSES)
    assert statuses(estimates[56:]) == [Status.LOST]


@pytest.mark.parametrize("start", [POSES[0], None])
def test_the_second_lap_of_a_looping_bag(start):
    samples = world.drive(POSES)
    second = run(samples + samples[1:], localizer(start))[len(POSES) :]
    assert statuses(second) == [Status.SEARCHING] * (not start) + [Status.TRACKING]
    assert errors(second)[0 if start else 10 :].max() < 0.08


def test_a_clock_that_is_set_back_mid_drive_keeps_the_pose():
    samples = world.drive(POSES)
    samples[101:] = [replace(each, stamp=each.stamp - 500 * SECOND) for each in samples[101:]]
    assert_tracks(run(samples))


def test_the_number_of_particles_can_be_changed_while_tracking():
    target, samples = localizer(), world.drive(POSES[:10])
    run(samples[:11], target)
    target.configure(LocalizerSettings(min_particles=50, max_particles=60))
    assert_tracks(run(samples[11:], target), POSES[5:10])
    assert 50 <= len(target.particles()) <= 60


def test_unusable_poses_and_maps_are_refused():
    with pytest.raises(InputError, match="finite"):
        localizer().set_pose(Pose(math.nan, 0, 0))
    with pytest.raises(InputError, match="walls and free space"):
        localizer().set_map(GridMap(np.zeros((9, 9), np.int8), 0.05))
