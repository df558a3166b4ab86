"""`lodenav replay` on Intel, start to finish, and on the same log ten times over.

./run python benchmarks/replay_speed.py
"""

import json
import tempfile
from pathlib import Path

from processes import time_and_memory
from recordings import DATA

INTEL = DATA / "carmen/intel"


def main() -> None:
    print("| Log | Time | Real time | Peak memory |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for laps in (1, 10):
            log, out = Path(scratch, f"{laps}.clf.bz2"), Path(scratch, str(laps))
            log.write_bytes(INTEL.with_suffix(".clf.bz2").read_bytes() * laps)
            inputs = ["--map", f"{INTEL}.yaml", "--reference", f"{INTEL}.reference.tum"]
            seconds, megabytes = time_and_memory(
                "lodenav_tools", "replay", log, "--estimator", "mcl", *inputs, "--out", out
            )
            speed = json.loads((out / "metrics.json").read_text())["duration_s"] / seconds
            print(f"| {laps} lap(s) | {seconds:.1f} s | {speed:.0f}x | {megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
