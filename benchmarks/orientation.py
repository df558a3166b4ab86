"""Orientation on BROAD, and Madgwick's speed against the `ahrs` package.

./run python benchmarks/orientation.py    (after `./run test`, which installs `ahrs`)
"""

import timeit
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

import ahrs
from lodenav_ahrs import Madgwick, Vqf
from lodenav_core import Trajectory
from lodenav_core.pose import Floats
from lodenav_tools.metrics import Pairs, orientation_errors
from recordings import DATA

PERIOD = 1 / 285.714


def trials() -> list[Path]:
    return sorted(DATA.glob("broad/*.mat"))


def errors(trial: dict[str, Any], quaternions: Floats) -> Floats:
    """RMS total, heading and inclination error in degrees, over the samples marked as movement."""
    truth = trial["opt_quat"][:, [1, 2, 3, 0]]
    rows = np.flatnonzero(trial["movement"].ravel() & np.isfinite(truth[:, 0]))
    estimate, reference = (
        Trajectory(rows, np.zeros((len(rows), 3)), True, np.pad(each[rows], ((0, 0), (1, 0))))
        for each in (quaternions, truth)
    )
    angles = orientation_errors(Pairs(estimate, reference, rows, interpolated=False))
    return np.degrees(np.sqrt(np.mean(angles**2, axis=0)))


def mean_errors(make: Any, *, with_field: bool) -> Floats:
    results = []
    for trial in map(loadmat, trials()):
        field = trial["imu_mag"] if with_field else None
        results.append(
            errors(trial, make().update_batch(PERIOD, trial["imu_gyr"], trial["imu_acc"], field))
        )
    return np.mean(results, axis=0)


def main() -> None:
    print("| Filter | Total | Inclination |\n|---|---|---|")
    for name, make, with_field in (
        ("`vqf`", Vqf, True),
        ("`madgwick`", Madgwick, True),
        ("`madgwick`, gain 0.033, no magnetometer", lambda: Madgwick(0.033), False),
    ):
        total, _, inclination = mean_errors(make, with_field=with_field)
        print(f"| {name} | {f'{total:.2f}°' * with_field} | {inclination:.2f}° |")

    trial = loadmat(trials()[0])
    gyro, accel = (trial[key][:20_000].astype(float) for key in ("imu_gyr", "imu_acc"))
    ours, theirs, start = Madgwick(), ahrs.filters.Madgwick(), np.array([1.0, 0, 0, 0])
    rates, forces = tuple(gyro[0].tolist()), tuple(accel[0].tolist())
    contests = {
        "Batch": (
            lambda: Madgwick().update_batch(PERIOD, gyro, accel),
            lambda: ahrs.filters.Madgwick(gyro, accel, frequency=1 / PERIOD),
            1,
        ),
        "One step": (
            lambda: ours.update(PERIOD, rates, forces),
            lambda: theirs.updateIMU(start, gyro[0], accel[0]),
            5000,
        ),
    }
    for name, (*calls, number) in contests.items():
        own, peer = (min(timeit.repeat(call, number=number, repeat=3)) for call in calls)
        print(f"{name}: {peer / own:.0f} times as fast as ahrs")


if __name__ == "__main__":
    main()
