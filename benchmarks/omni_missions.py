"""Simulated missions by camera, sonars and wheels alone, on both maps in turn.

./run python benchmarks/omni_missions.py [COUNT] [FIRST_SEED]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import cv2
import numpy as np

from lodenav_localization.omni.recognizer import PlaceRecognizer
from lodenav_tools.missions.lockstep import SensingDrive
from lodenav_tools.missions.random_scenario import camera_scenario
from omni_drives import hallway


def mission(seed: int) -> dict[str, Any]:
    grid, model = hallway(("loop", "office")[seed % 2])
    scenario = camera_scenario(grid, model.waypoints, seed)
    return SensingDrive(scenario, seed, recognizer=PlaceRecognizer(model)).run().metrics()


def main(count: int = 20, first: int = 3000) -> None:
    with ProcessPoolExecutor(initializer=cv2.setNumThreads, initargs=(1,)) as pool:
        runs = list(pool.map(mission, range(first, first + count)))
    for seed, run in enumerate(runs, first):
        if not run["reached"] or run["collisions"]:
            print(f"seed {seed}: {run['failure'] or 'arrived'}, {run['collisions']} contacts")
    arrived, contacts = (sum(run[key] for run in runs) for key in ("reached", "collisions"))
    errors = [run["position_rmse_m"] for run in runs]
    print(f"{arrived}/{count} arrived, with {contacts} contacts")
    print(f"Position RMSE: median {np.median(errors):.3f} m, largest {max(errors):.3f} m")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
