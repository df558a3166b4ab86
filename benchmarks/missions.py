"""Seeded simulated missions with people, crates and closing doors, on three maps.

./run python benchmarks/missions.py [COUNT] [FIRST_SEED] [sonar]
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from lodenav_core import load_map
from lodenav_navigation.navigator import PERIOD
from lodenav_sim.world import find_map
from lodenav_tools.missions.lockstep import SensingDrive
from lodenav_tools.missions.random_scenario import random_scenario
from recordings import DATA

MAPS = ("loop", "office", str(DATA / "carmen/intel.yaml"))


def fly(seed: int, sonar_only: bool) -> dict[str, Any]:
    name = MAPS[seed % len(MAPS)]
    drive = SensingDrive(
        random_scenario(load_map(find_map(name)), seed), seed, sonar_only=sonar_only
    )
    steps, control = [], drive.navigator.control

    def timed(*arguments: Any, **options: Any) -> Any:
        began = time.thread_time()
        velocity = control(*arguments, **options)
        steps.append(time.thread_time() - began)
        return velocity

    drive.navigator.control = timed  # type: ignore[method-assign]
    began = time.thread_time()
    metrics = drive.run().metrics()
    return metrics | {
        "seed": seed,
        "map": name,
        "seconds": time.thread_time() - began,
        "steps": steps,
    }


def main(count: str = "200", first: str = "2000", sensors: str = "") -> None:
    seeds = range(int(first), int(first) + int(count))
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(partial(fly, sonar_only=sensors == "sonar"), seeds))
    print("| Map | Arrived | Contacts | Mean speed | Position RMSE |\n|---|---|---|---|---|")
    for name in MAPS:
        runs = [each for each in results if each["map"] == name]
        total = {
            key: sum(each[key] for each in runs)
            for key in ("reached", "collisions", "path_length_m", "duration_s", "position_rmse_m")
        }
        print(
            f"| {find_map(name).stem} | {total['reached']}/{len(runs)} | {total['collisions']} "
            f"| {total['path_length_m'] / total['duration_s']:.2f} m/s "
            f"| {total['position_rmse_m'] / len(runs):.3f} m |"
        )
    for each in results:
        if each["collisions"] or not each["reached"]:
            print({key: each[key] for key in ("seed", "failure", "collisions", "goal_distance_m")})
    step = np.quantile(np.concatenate([each["steps"] for each in results]), 0.99)
    speed = sum(each["duration_s"] for each in results) / sum(each["seconds"] for each in results)
    print(f"Control step, 99th percentile: {step / PERIOD:.1%} of its period")
    print(f"Lockstep: {speed:.0f}x real time")


if __name__ == "__main__":
    main(*sys.argv[1:])
