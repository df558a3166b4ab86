import numpy as np
import pytest

from lodenav_drivers.clocks import DeviceClock, EvenClock
from lodenav_drivers.devices.imu import CsvClock

MS = 1_000_000


@pytest.mark.parametrize("drift", [-1e-4, 0, 1e-4])
def test_a_scanners_stamps_ignore_delays_and_keep_rising_across_the_wrap(drift):
    rng, clock, wrap = np.random.default_rng(0), DeviceClock(1e-3, 2**24 * MS), 2**24
    truth = 5000 * MS + 25 * MS * np.arange(8000)
    arrivals = truth + rng.exponential(5 * MS, len(truth)).astype(int)
    arrivals[4000:4020] = arrivals[4020]  # this process was held up for half a second
    device = (wrap - 50_000 + (truth * (1 + drift)).astype(int) // MS) % wrap
    stamps = [clock.stamp(int(d) * MS, int(a)) for d, a in zip(device, arrivals, strict=True)]
    assert (np.diff(device) < 0).any()
    assert (np.diff(stamps) > 0).all()
    assert np.abs(stamps - truth)[100:].max() < 2.5 * MS


@pytest.mark.parametrize("wrap", [0, 2**24 * MS])
def test_a_device_that_restarts_is_followed_at_once(wrap):
    clock = DeviceClock(1e-3, wrap)
    clock.stamp(90_000 * MS, 1000 * MS)
    assert clock.stamp(5 * MS, 3000 * MS) == 3000 * MS


def in_bursts(rate, seconds, stamper, lost=slice(0)):
    truth = np.delete(np.arange(MS * 1000, seconds * 1000 * MS, 1000 * MS / rate), lost)
    wakes = 1000 * MS + np.cumsum(np.random.default_rng(1).uniform(20, 24, 50 * seconds)) * MS
    stamps = []
    for wake, burst in zip(wakes, np.split(truth, np.searchsorted(truth, wakes)), strict=False):
        if len(burst):
            stamps += stamper(burst, round(wake))
            assert stamps[-1] <= wake + 100
    assert (np.diff(stamps) > 0).all()
    return np.abs(stamps - truth)[2 * rate :] / MS, np.diff(stamps)[2 * rate :] / MS


@pytest.mark.parametrize("rate", [50, 120, 200, 1000])
def test_readings_that_come_in_bursts_are_spaced_as_they_were_taken(rate):
    clock = EvenClock()
    errors, intervals = in_bursts(rate, 20, lambda burst, now: clock.stamps(len(burst), now))
    assert errors.max() < 8
    assert intervals.std() < 0.05 * 1000 / rate


def test_a_silence_stays_a_gap():
    clock = EvenClock()
    errors, intervals = in_bursts(200, 9, lambda b, now: clock.stamps(len(b), now), slice(900, 960))
    assert errors.max() < 8
    assert intervals.max() == pytest.approx(305, abs=8)


@pytest.mark.parametrize("unit", [1e9, 1e6, 1e3, np.inf], ids=["s", "ms", "us", "stuck"])
def test_a_csv_time_column_in_any_unit_does_no_harm(unit):
    clock = CsvClock()
    errors, _ = in_bursts(200, 9, lambda burst, now: clock.stamps((burst / unit).tolist(), now))
    assert errors.max() < 6


def test_a_csv_time_column_that_runs_slow_is_given_up():
    clock = CsvClock()
    errors, _ = in_bursts(200, 9, lambda burst, now: clock.stamps((burst / 1.1e9).tolist(), now))
    assert errors.max() < 6


def test_csv_times_in_seconds_place_a_single_lost_line():
    clock = CsvClock()
    _, intervals = in_bursts(200, 9, lambda b, now: clock.stamps((b / 1e9).tolist(), now), 900)
    assert intervals.argmax() == 499
