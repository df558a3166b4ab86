"""Accuracy from a known pose on both buildings, as recorded and under simulated hardship.

./run python benchmarks/tracking.py
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lodenav_core import Status
from lodenav_tools.metrics import coverage_95
from recordings import BUILDINGS, Moment, Recording, crowded, recording, refurnished

SEEDS = range(5)


class Score(NamedTuple):
    rmse: float
    largest: float
    coverage: float
    tracking: float
    misled: float  # the share of poses that claim to be tracking while over 0.5 m off


def track(drive: Recording, moments: Iterable[Moment], seed: int) -> Score:
    """`moments` start at the first one that has a reference."""
    start, mount = drive.moments[drive.referenced()[0]].truth, drive.mount.to_pose()
    offsets, spreads, tracking = [], [], []
    for moment, estimate in drive.localize(moments, start, seed):
        if moment.truth and estimate.covariance is not None:
            # At the laser, which is what the reference describes.
            offsets.append(np.subtract(estimate.pose @ mount, moment.truth @ mount))
            spreads.append(estimate.covariance[[0, 0, 1], [0, 1, 1]])
            tracking.append(estimate.status == Status.TRACKING)
    errors = np.hypot(*np.transpose(offsets)[:2])
    return Score(
        float(np.sqrt(np.mean(errors**2))),
        float(errors.max()),
        coverage_95(np.array(offsets), np.array(spreads)),
        float(np.mean(tracking)),
        float(np.mean((errors > 0.5) & tracking)),
    )


def main() -> None:
    print("| Building | Conditions | RMSE | Largest | Inside 95% bound | Tracking | Misled |")
    print("|---|---|---|---|---|---|---|")
    conditions = {
        "as recorded": (0, SEEDS),
        "4 people": (4, [0]),
        "outdated map, 2 people": (2, [0]),
    }
    for building in BUILDINGS:
        for name, (people, seeds) in conditions.items():
            drive, rng = recording(building), np.random.default_rng(0)
            if "outdated" in name:
                drive = replace(drive, grid=refurnished(drive.grid, rng))
            moments = drive.moments[drive.referenced()[0] :]
            scores = np.array([track(drive, crowded(moments, people, rng), seed) for seed in seeds])
            worst, mean = Score(*scores.max(axis=0)), Score(*scores.mean(axis=0))
            print(
                f"| {building} | {name} | {worst.rmse:.3f} m | {worst.largest:.2f} m "
                f"| {mean.coverage:.1%} | {mean.tracking:.1%} | {mean.misled:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
