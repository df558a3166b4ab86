"""Leave one run out: each long run is scored by a model trained on the other seven.

./run python benchmarks/morpinet_long_runs.py [EFFORT]    (after any `./run train`)
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from lodenav_core import Trajectory
from lodenav_core.stamps import SECOND
from lodenav_inertial import load_model
from lodenav_tools.training.drives import load_drives
from morpinet import FOLDER, TRAINING_RUNS, Score, Take, learned, mean_score, takes


def train_without(run: str, effort: str, scratch: str) -> Path:
    logs = sorted(FOLDER.glob(f"imu/IMU_[{TRAINING_RUNS.replace(run, '')}]_*.npy"))
    command = [sys.executable, "-m", "lodenav_tools", "train", "inertial", *map(str, logs)]
    command += ["--effort", effort, "--out", f"{scratch}/{run}"]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return Path(scratch, run)


def synchronized(run: str) -> list[Take]:
    """The reference moved onto the IMU's clock, for scoring alone."""
    offset = round(load_drives([FOLDER / f"imu/IMU_{run}_1.npy"], [])[0].offset * SECOND)
    truth = takes(run)[0].truth
    moved = Trajectory(truth.stamps + offset, truth.poses, has_heading=False)
    start = max(offset, 0)
    return [
        replace(
            take,
            samples=[replace(s, stamp=s.stamp - start) for s in take.samples if s.stamp >= start],
            truth=replace(moved, stamps=moved.stamps - start),
        )
        for take in takes(run)
    ]


def _row(run: str, length: str, matched: float, score: Score) -> str:
    figures = f"{matched:.4f} | {score.step_mae:.4f} | {score.rmse:.2f} | {score.aligned_rmse:.2f}"
    return f"| {run} | {length} | {figures} |"


def main(effort: str = "1") -> None:
    print("| Run | Length | Step MAE, clocks matched | Step MAE | RMSE, 0.2 s | RMSE, 2 s |")
    print("|---" * 6 + "|")
    scores, matched = [], []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        models = pool.map(lambda run: train_without(run, effort, scratch), TRAINING_RUNS)
        for run, folder in zip(TRAINING_RUNS, models, strict=True):
            method, length = learned(load_model(folder)), takes(run)[0].truth.travelled()[-1]
            scores.append(mean_score(method, takes(run)))
            matched.append(mean_score(method, synchronized(run)).step_mae)
            print(_row(run, f"{length:.0f} m", matched[-1], scores[-1]), flush=True)
    print(_row("Mean", "", float(np.mean(matched)), Score(*np.mean(scores, axis=0))))


if __name__ == "__main__":
    main(*sys.argv[1:])
