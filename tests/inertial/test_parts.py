import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from lodenav_ahrs import ImuCalibration
from lodenav_core import InputError, Pose, Status
from lodenav_core.imu_block import imu_blocks
from lodenav_inertial import DeadReckoning, Step
from lodenav_inertial.alignment import find_drift, synchronized
from lodenav_inertial.drive import drives_of
from lodenav_inertial.heading import HeadingTracker
from lodenav_inertial.morpi import Morpi, fit_gain
from lodenav_inertial.resampling import Resampler
from lodenav_inertial.settings import StrapdownSettings
from lodenav_inertial.strapdown import Strapdown
from lodenav_inertial.training.examples import Example
from support.imu import G, samples_of, turning, weaving_drive


def drive_of(samples, truth):
    return drives_of("drive", imu_blocks(samples), truth)[0][0]


@given(st.tuples(*[st.floats(-3, 3)] * 3).map(Rotation.from_rotvec))
def test_heading_is_the_turn_about_the_vertical_however_the_imu_is_mounted(mount):
    tracker = HeadingTracker(None, learn_bias=False)
    turns = list(map(tracker.add, turning(np.arange(0, 5.001, 0.02), lambda _: 1.5, mount)[0]))
    assert turns[-1].heading == pytest.approx(7.5, abs=0.05)


@given(st.floats(10, 1000))
def test_resampling_follows_a_ramp_at_any_rate(rate):
    resampler, times = Resampler(0, (0.0,)), np.arange(1, int(2 * rate)) / rate
    rows = [row[0] for time in times for row in resampler.add(round(time * 1e9), (time,))]
    assert len(rows) > 210
    assert np.abs(rows - np.arange(len(rows)) / 120).max() <= 0.5 / 120 + 1e-9


def test_a_fast_sensor_is_not_aliased():
    resampler, times = Resampler(0, (0.0,)), np.arange(1, 2400) / 2400
    rows = [
        row for t in times for row in resampler.add(round(t * 1e9), (math.sin(math.tau * 235 * t),))
    ]
    assert np.std(rows) < 0.1


def test_steps_add_up_to_a_circle_and_a_gap_widens_the_covariance():
    reckoning = DeadReckoning(Pose(1, 2, 0))
    for index in range(50):
        estimate = reckoning.add(Step(index, 0.2, Pose(1, 0, math.pi / 10), 0.05, 0.002))
    assert estimate.pose[:2] == pytest.approx((1, 2 + 20 / math.pi), abs=0.005)
    assert math.sqrt(estimate.covariance[2, 2]) == pytest.approx(0.002 * 10, rel=0.05)
    after = reckoning.add(Step.unknown(50, 2.0))
    assert (after.pose[:2], after.status) == (estimate.pose[:2], Status.LOST)
    assert after.covariance[0, 0] > 4


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("calibrated", [False, True])
def test_strapdown_is_exact_on_perfect_readings(dimensions, calibrated):
    times, mount = np.arange(0, 11, 0.005), Rotation.from_euler("xy", [0.1, -0.2])
    moving = np.maximum(times - 1, 0)
    speed, rate = 0.2 * moving, 0.3 * (moving > 0)
    accel = np.column_stack([0.2 * (moving > 0), speed * rate, G + 0 * times])
    samples = samples_of(times, *(mount.inv().apply(v) for v in (accel, np.outer(rate, [0, 0, 1]))))
    known = ImuCalibration(up=samples[0].accel) if calibrated else None
    ins = Strapdown(StrapdownSettings(dimensions=dimensions), known)
    estimates = [estimate for sample in samples for estimate in ins.add(sample)]
    end = (speed * np.exp(0.3j * moving)).sum() * 0.005
    assert len(estimates) == len(samples)
    assert estimates[-1].pose == pytest.approx((end.real, end.imag, 3), abs=0.03)


@pytest.mark.parametrize("signal", ["a", "g"])
def test_morpi_with_a_fitted_gain_follows_a_steady_weave(signal):
    times = np.arange(0, 60, 0.01)
    heading, rate = 0.5 * np.sin(1.5 * times), 0.75 * np.cos(1.5 * times)
    path = np.cumsum(0.8 * np.exp(1j * heading)) * 0.01
    samples = samples_of(
        times, np.outer(0.8 * rate, [0, 1, 0]) + [0, 0, G], np.outer(rate, [0, 0, 1])
    )
    truth = replace(
        weaving_drive(0)[1], poses=np.column_stack([path.real, path.imag, heading])[::10]
    )
    morpi = Morpi(signal, fit_gain([drive_of(samples, truth)], signal), None)
    estimates = [each for sample in samples for each in morpi.add(sample)] + morpi.finish()
    assert 15 <= len(estimates) <= 17
    assert abs(complex(*estimates[-1].pose[:2]) - path[-1]) < 1.5


@pytest.mark.parametrize("has_heading", [False, True])
@pytest.mark.parametrize("offset", [0.0, -0.37, 6.2, 1.7e9])
def test_the_clock_offset_and_the_bias_are_found(offset, has_heading):
    samples, truth = weaving_drive(1)
    truth = replace(truth, stamps=truth.stamps + round(offset * 1e9), has_heading=has_heading)
    drive, warning = synchronized(drive_of(samples, truth[40:]))
    assert (drive.offset + offset, warning) == (pytest.approx(0, abs=0.02), None)
    assert find_drift(drive).bias == pytest.approx(0.01, abs=0.001)


def test_a_reference_from_another_drive_is_refused():
    samples, truth = weaving_drive(1)[0], weaving_drive(2)[1]
    straight = replace(truth, stamps=truth.stamps + 10**15, poses=truth.poses * [1, 0, 0])
    with pytest.raises(InputError, match="same drive"):
        synchronized(drive_of(samples, straight))


def test_reversing_is_labelled_as_negative_speed():
    samples, truth = weaving_drive(1)
    speed = np.where(np.arange(600) < 450, 0.5, -0.5)
    path = np.cumsum(speed * np.exp(1j * truth.poses[:, 2])) * 0.1
    truth = replace(
        truth, poses=np.column_stack([path.real, path.imag, 0 * speed]), has_heading=False
    )
    speeds = Example(drive_of(samples, truth)).speeds
    assert speeds[[1200, 6000]] == pytest.approx([0.5, -0.5], abs=0.01)
