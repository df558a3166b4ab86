"""Writes TUM trajectories: lines of `t x y z qx qy qz qw`."""

import math
from pathlib import Path

from lodenav_core.output import replacing
from lodenav_core.stamps import format_stamp
from lodenav_core.trajectory import Trajectory


def write_tum(trajectory: Trajectory, path: str | Path) -> None:
    with replacing(Path(path)) as partial, partial.open("w") as file:
        for row, (x, y, yaw) in enumerate(trajectory.poses):
            if trajectory.spatial is None:
                rest = f"0 0 0 {math.sin(yaw / 2):.9f} {math.cos(yaw / 2):.9f}"
            else:
                rest = "{:.6f} {:.9f} {:.9f} {:.9f} {:.9f}".format(*trajectory.spatial[row])
            file.write(f"{format_stamp(int(trajectory.stamps[row]))} {x:.6f} {y:.6f} {rest}\n")
