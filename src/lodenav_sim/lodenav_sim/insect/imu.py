"""A BMI160 on the insect's thorax, with the errors of its data sheet, and MetaWear's files."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from lodenav_core.pose import Floats
from lodenav_core.transform import GRAVITY
from lodenav_sim.insect import gait
from lodenav_sim.insect.behaviour import wander
from lodenav_sim.insect.gait import Body

RATE = 100
AHEAD = 0.014  # of the middle of the body
PRESS_SECONDS = 0.04  # for which a tap lasts

_ABOVE = 0.008
_STARTS_LATE = 1.0  # after the video
_GYRO_LAG = 0.002


@dataclass(frozen=True)
class _Sensor:
    name: str
    unit: str
    limit: float
    noise: float  # at 100 Hz
    bias: float  # the most, at 25 °C
    bias_per_kelvin: float


_ACCEL = _Sensor("Accelerometer", "g", 2.0, 0.0013, 0.04, 0.001)
_GYRO = _Sensor("Gyroscope", "deg/s", 500.0, 0.05, 3.0, 0.05)
_SCALE_DEVIATION = 0.005  # an assumption: the paper's table gives none


@dataclass(frozen=True)
class ImuClock:
    """In seconds since 1970, it reads `start + rate * t` at the video's time t."""

    start: float
    rate: float


def write_imu(
    body: Body, taps: Floats, clock: ImuClock, rng: np.random.Generator, stem: Path
) -> None:
    """`taps` are the moments at which something strikes the IMU."""
    accel, gyro = _felt(body, rng)
    for tap in taps:
        rows = np.flatnonzero((body.times >= tap) & (body.times < tap + PRESS_SECONDS))
        press = np.sin(np.linspace(0, math.tau, len(rows) + 2)[1:-1])[:, None]
        accel[rows] += press * rng.normal([0, 0, -14], 2)
        gyro[rows] += press * rng.normal(0, 0.5, 3)
    warming = rng.uniform(0, 2) * (1 - np.exp(-body.times / 600))
    kelvins = warming + 0.3 * np.interp(body.times, np.arange(20_000), wander(rng, 20_000, 300, 1))
    for sensor, values, lag in ((_ACCEL, accel / GRAVITY, 0), (_GYRO, np.degrees(gyro), _GYRO_LAG)):
        values = values * rng.normal(1, _SCALE_DEVIATION, 3) + sensor.bias * rng.uniform(-1, 1, 3)
        values += np.outer(kelvins, sensor.bias_per_kelvin * rng.choice([-1, 1], 3))
        ticks = np.arange(_STARTS_LATE + lag, body.times[-1] * clock.rate - 0.5, 1 / RATE)
        smooth = gaussian_filter1d(values, 0.6, axis=0)  # the chip's own low-pass filter
        read = np.column_stack([np.interp(ticks / clock.rate, body.times, c) for c in smooth.T])
        counts = np.round(rng.normal(read, sensor.noise) / sensor.limit * 2**15)
        read = counts.clip(-(2**15), 2**15 - 1) * sensor.limit / 2**15
        _write(stem, sensor, clock.start + ticks, read)


def _felt(body: Body, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """In the sensor's axes. Its y points at the head, and it is never stuck on quite level."""
    attitude = Rotation.from_euler("ZYX", body.angles)
    middle = np.column_stack([body.places.real, body.places.imag, body.heights])
    place = middle + attitude.apply([AHEAD, 0, _ABOVE])
    sensor = attitude * Rotation.from_euler("ZYX", rng.normal([-math.pi / 2, 0, 0], 0.04))
    accel = np.pad(np.diff(place, 2, axis=0), ((1, 1), (0, 0))) * gait.RATE**2
    turns = (sensor[:-2].inv() * sensor[2:]).as_rotvec()
    # Feet jolt the body as they land, twice in a stride.
    jolts = (body.vigour * np.cos(body.phases) ** 8)[:, None] * rng.normal(0, 0.35, accel.shape)
    force = sensor.apply(accel + jolts + [0, 0, GRAVITY], inverse=True)
    return force, np.pad(turns, ((1, 1), (0, 0))) * gait.RATE / 2


def _write(stem: Path, sensor: _Sensor, times: Floats, values: Floats) -> None:
    epochs = np.round(times * 1000).astype(np.int64)
    dates = np.datetime_as_string(epochs.astype("datetime64[ms]"))
    axes = ",".join(f"{axis}-axis ({sensor.unit})" for axis in "xyz")
    with stem.with_name(f"{stem.name}_{sensor.name}.csv").open("w") as file:
        file.write(f"epoch (ms),time (00:00),elapsed (s),{axes}\n")
        columns = epochs, dates, (epochs - epochs[0]) / 1000, *values.T
        for row in zip(*(each.tolist() for each in columns), strict=True):
            file.write("{},{},{:.3f},{:.3f},{:.3f},{:.3f}\n".format(*row))
