import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lodenav_ahrs import ImuCalibration
from lodenav_ahrs.attitude import AttitudeFilter
from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_core import MagneticField
from support.imu import FIELD, G, samples_of, turning

FILTERS = pytest.mark.parametrize("name", ["madgwick", "vqf"])
TIMES = np.arange(0, 4.001, 0.01)


def run(samples, field=None, **settings):
    attitudes, found = AttitudeFilter(ImuFilterSettings(**settings), ImuCalibration()), []
    for sample in samples:
        if field is not None:
            attitudes.add_field(MagneticField(sample.stamp, "imu_link", tuple(field)))
        if attitude := attitudes.add(sample):
            found.append(attitudes.orientation(attitude))
    return attitudes, found


@FILTERS
def test_a_level_start_gives_yaw_zero_at_once(name):
    (first,) = run(turning(TIMES[:1], lambda _: 0)[0], filter=name)[1]
    assert first.rotation == pytest.approx((0, 0, 0, 1))


@FILTERS
@pytest.mark.parametrize(("rate", "jitter"), [(50, 0), (200, 0), (100, 0.45)])
def test_the_same_turn_at_any_rate(name, rate, jitter):
    times = np.arange(4 * rate + 1.0)
    times[1:-1] += np.random.default_rng(0).uniform(-jitter, jitter, len(times) - 2)
    found = run(turning(times / rate, lambda _: 0.5)[0], filter=name)[1]
    assert found[-1].to_pose().yaw == pytest.approx(2.0, abs=0.001)


@FILTERS
@pytest.mark.parametrize("index", [0, 200])
@pytest.mark.parametrize(
    "change",
    [
        {"accel": (0.0, 0.0, 0.0), "gyro": (0.0, 0.0, 0.0)},
        {"accel": (math.nan, 0, G)},
        {"gyro": (0, math.inf, 0)},
        {"gyro": (0, 0, 500.0)},
        {"accel": (1e30, 0, 0)},
    ],
    ids=str,
)
def test_one_bad_reading_is_skipped_and_counted(name, index, change):
    samples = turning(TIMES, lambda _: 0.5)[0]
    samples[index] = replace(samples[index], **change)
    attitudes, found = run(samples, filter=name)
    assert (attitudes.screen.troubles.skipped, attitudes.screen.misreading()) == (1, None)
    assert found[-1].rotation == pytest.approx((0, 0, math.sin(1), math.cos(1)), abs=0.003)


def test_one_stamp_far_ahead_costs_only_itself():
    samples = turning(TIMES, lambda _: 0.5)[0]
    samples[200] = replace(samples[200], stamp=10**15)
    assert run(samples)[1][-1].to_pose().yaw == pytest.approx(2.0, abs=0.01)


def test_a_gap_is_reported_and_not_integrated_and_a_loop_starts_over():
    samples = turning(TIMES, lambda _: 0.5)[0]
    attitudes, found = run(samples[:101] + samples[200:] + samples[:1])
    assert found[-2].to_pose().yaw == pytest.approx(1.5, abs=0.01)
    assert found[-1].to_pose().yaw == 0
    gap, jump = attitudes.screen.troubles.warnings()
    assert "1 gap(s), 1.00 s in all, the first at 1.00 s" in gap
    assert "jumped back" in jump


@pytest.mark.parametrize(
    ("accel", "gyro", "period", "cause"),
    [
        ((0.1, 0, 0.99), (0, 0, 0.3), 0.01, "in g"),
        ((0.1, 0.2, 0), (0, 0, 0.3), 0.01, "gravity seems to have been removed"),
        ((0, 0, 1000), (0, 0, 0.3), 0.01, "mg, or raw counts"),
        ((0, 0, G), (0, 0, 30), 0.01, "deg/s"),
        ((0, 0, G), (0, 0, 200), 0.01, "deg/s"),
        ((0, 0, G), (0.8, 0.5, 0.1), 0.01, "deg/s"),
        ((0, 0, G), (0, 0, 0), 10, "t (ms)"),
    ],
)
def test_wrong_units_are_named(accel, gyro, period, cause):
    attitudes, _ = run(samples_of(np.arange(400) * period, [accel] * 400, [gyro] * 400))
    assert cause in attitudes.screen.misreading(final=True)


def test_violent_real_motion_is_not_taken_for_wrong_units(data):
    from scipy.io import loadmat

    for path in sorted(data.glob("broad/*fast*.mat")):
        trial, verdicts = loadmat(path), set()
        screen = run([])[0].screen
        accel, gyro = trial["imu_acc"][15_000:40_000], trial["imu_gyr"][15_000:40_000]
        for sample in samples_of(np.arange(len(gyro)) / 285.714, accel, gyro):
            screen.interval(sample)
            verdicts.add(screen.misreading())
        assert verdicts == {None}


def test_bias_is_learned_at_rest_and_a_slow_turn_is_not_bias():
    bias, times = (0.02, -0.01, 0.03), np.arange(0, 30, 0.01)
    attitudes, found = run(turning(times, lambda t: 0.015 * (t > 10), bias=bias, noise=0.002)[0])
    assert attitudes.rest.bias == pytest.approx(bias, abs=3e-4)
    assert found[-1].to_pose().yaw - found[900].to_pose().yaw == pytest.approx(0.3, abs=0.01)


@pytest.mark.parametrize(
    ("settings", "yaw", "roll"),
    [
        ({}, 0.5, 0),
        ({"use_mag": False}, 0, 0),
        ({"declination": 0.2, "yaw_offset": 0.05}, 0.35, 0),
        ({"world_frame": "nwu"}, 0.5 - math.pi / 2, 0),
        ({"world_frame": "ned"}, math.pi / 2 - 0.5, math.pi),
    ],
)
def test_world_frames(settings, yaw, roll):
    field = Rotation.from_euler("z", -0.5).apply(FIELD) + np.array([1e-5, 0, 0])
    found = run(turning(TIMES[:3], lambda _: 0)[0], field, mag_bias_x=1e-5, **settings)[1][-1]
    expected = Rotation.from_euler("ZX", [yaw, roll])
    assert (Rotation.from_quat(found.rotation) * expected.inv()).magnitude() < 0.01
