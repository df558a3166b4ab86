"""A sequence of stamped poses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lodenav_core.pose import Floats, wrap_angles
from lodenav_core.stamps import CLOCK_JUMP


@dataclass(frozen=True, eq=False)
class Trajectory:
    stamps: NDArray[np.int64]  # nanoseconds
    poses: Floats  # one row of x, y, yaw for each stamp
    has_heading: bool = True  # otherwise only positions were recorded, and yaw is zero
    spatial: Floats | None = None  # rows of z, qx, qy, qz, qw, where it leaves the floor plane

    def __len__(self) -> int:
        return len(self.stamps)

    def __getitem__(self, rows: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "Trajectory":
        spatial = None if self.spatial is None else self.spatial[rows]
        return Trajectory(self.stamps[rows], self.poses[rows], self.has_heading, spatial)

    def laps(self) -> list[slice]:
        """The stretches between jumps back of the clock."""
        jumps = np.flatnonzero(np.diff(self.stamps) < -CLOCK_JUMP) + 1
        return list(map(slice, [0, *jumps], [*jumps, len(self)]))

    def time_order(self) -> NDArray[np.intp]:
        """The rows by rising stamp within each lap."""
        return np.concatenate(
            [lap.start + np.argsort(self.stamps[lap], kind="stable") for lap in self.laps()]
        )

    def quaternions(self) -> Floats:
        if self.spatial is not None:
            return self.spatial[:, 1:]
        half = self.poses[:, 2] / 2
        return np.column_stack([0 * half, 0 * half, np.sin(half), np.cos(half)])

    def travelled(self) -> Floats:
        """The distance along the path at each pose."""
        steps = np.diff(self.poses[:, :2], axis=0, prepend=self.poses[:1, :2])
        return np.cumsum(np.hypot(steps[:, 0], steps[:, 1]))

    def interpolate(self, stamps: NDArray[np.int64]) -> "Trajectory":
        """The poses at other stamps. This trajectory must be in time order."""
        known, wanted = self.stamps - self.stamps[0], stamps - self.stamps[0]
        x, y = (np.interp(wanted, known, self.poses[:, axis]) for axis in (0, 1))
        yaw = wrap_angles(np.interp(wanted, known, np.unwrap(self.poses[:, 2])))
        spatial = None
        if self.spatial is not None:
            rows = self.spatial.copy()
            flips = (rows[1:, 1:] * rows[:-1, 1:]).sum(axis=1) < 0  # q and -q are the same turn
            rows[1:, 1:] *= np.cumprod(np.where(flips, -1, 1))[:, None]
            spatial = np.column_stack([np.interp(wanted, known, column) for column in rows.T])
            spatial[:, 1:] /= np.linalg.norm(spatial[:, 1:], axis=1, keepdims=True)
        return Trajectory(stamps, np.column_stack([x, y, yaw]), self.has_heading, spatial)
