"""Simulated drives to a goal 25 m away by the IMU alone.

./run python benchmarks/blind.py [COUNT] [FIRST_SEED]
"""

import sys

import numpy as np

from lodenav_inertial import load_model
from lodenav_tools.missions.blind import ARRIVAL_RADIUS, BlindDrive


def main(count: int = 50, first: int = 2000) -> None:
    model = load_model("sim-wheelchair")
    runs = [BlindDrive(seed, model).run().metrics() for seed in range(first, first + count)]
    misses = [run["goal_distance_m"] for run in runs]
    print(f"{sum(run['reached'] for run in runs)}/{count} ended within {ARRIVAL_RADIUS} m")
    print(f"Distance from the goal: median {np.median(misses):.2f} m, largest {max(misses):.2f} m")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
