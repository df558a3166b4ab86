"""Simulated IMU readings, worked out with SciPy's rotations."""

import numpy as np
from scipy.spatial.transform import Rotation

from lodenav_core import Imu, Trajectory

G = 9.80665
FIELD = 50e-6 * np.array([0, 0.5, -(0.75**0.5)])  # north, dipping 60°


def turning(times, rate, mount=Rotation.identity(), bias=(0, 0, 0), noise=0.0):  # noqa: B008
    """A robot that turns on the spot at `rate(t)`. Returns readings and the sensor's attitudes."""
    rates = np.array([rate(time) for time in times], dtype=float)
    yaws = np.cumsum(rates * np.diff(times, prepend=times[0]))
    jitter = np.random.default_rng(0).normal(0, noise, (2, len(times), 3))
    accel = mount.inv().apply([0, 0, G]) + 10 * jitter[0]
    gyro = mount.inv().apply(np.outer(rates, [0, 0, 1])) + bias + jitter[1]
    return samples_of(times, accel, gyro), Rotation.from_rotvec(np.outer(yaws, [0, 0, 1])) * mount


def samples_of(times, accel, gyro):
    rows = zip(times, np.asarray(accel).tolist(), np.asarray(gyro).tolist(), strict=True)
    return [Imu(round(t * 1e9), "imu_link", tuple(a), tuple(g)) for t, a, g in rows]


def weaving_drive(seed, seconds=60, rate=100, bias=0.01):
    """A cart that weaves, stops twice, and rattles in step with its speed."""
    rng, times = np.random.default_rng(seed), np.arange(0, seconds, 1 / rate)

    def wander(period):
        knots = rng.uniform(-1, 1, int(seconds / period) + 2)
        return np.interp(times, np.arange(len(knots)) * period, knots)

    going = np.clip(np.minimum(times - 3, np.abs(times - seconds / 2) - 2), 0, 1)
    speed = (0.8 + 0.4 * wander(4)) * going
    turn = (0.8 * np.sin(np.cumsum(1.5 + wander(3)) / rate) + 0.2 * wander(5)) * speed
    heading = np.cumsum(turn) / rate
    path = np.cumsum(speed * np.exp(1j * heading)) / rate
    accel = np.column_stack([np.gradient(speed) * rate, speed * turn, np.full(len(times), G)])
    accel += rng.normal(0, 1, accel.shape) * (0.02 + 0.6 * speed[:, None])
    gyro = np.outer(turn + bias, [0, 0, 1]) + rng.normal(0, 0.002, accel.shape)
    gyro[:, :2] += rng.normal(0, 0.05, (len(times), 2)) * speed[:, None]
    poses = np.column_stack([path.real, path.imag, heading])[:: rate // 10]
    truth = Trajectory(np.round(times[:: rate // 10] * 1e9).astype(np.int64), poses)
    return samples_of(times, accel, gyro), truth


def write_csv(path, samples, fields=None):
    rows = np.array([[each.stamp / 1e9, *each.accel, *each.gyro] for each in samples])
    header = "t,ax,ay,az,gx,gy,gz" + ",mx,my,mz" * (fields is not None)
    rows = rows if fields is None else np.hstack([rows, fields])
    np.savetxt(path, rows, "%.12g", ",", header=header, comments="")
    return path
