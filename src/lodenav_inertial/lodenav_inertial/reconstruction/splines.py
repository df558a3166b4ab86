"""Cubic Hermite splines over a path's steps. They are zero wherever it does not move."""

import numpy as np

from lodenav_core.pose import Floats
from lodenav_inertial.reconstruction.motion import Motion, Rows, summed

# A piece has four numbers: its value and slope at the start, and the same at the end.
# The integrals of the products of their basis functions, over a piece of length 1:
_GRAM = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420


class Pieces:
    """Knots are at poses: on a grid from each fix, and where it starts or stops moving."""

    def __init__(
        self, motion: Motion, fixes: Rows, piece_seconds: Floats, *, zero_at_fixes: bool
    ) -> None:
        times, moving = motion.times, motion.moving
        is_knot = np.zeros(len(times), bool)
        is_knot[[0, -1]] = is_knot[fixes] = True
        since_fix = times - np.maximum.accumulate(times * is_knot)
        cells = np.floor((since_fix[:-1] + motion.seconds / 2) / piece_seconds)
        modes = moving.astype(int) + motion.active + 3 * motion.unmeasured
        is_knot[1:-1] |= (np.diff(modes) != 0) | ((np.diff(cells) != 0) & motion.active[1:])
        self.knots: Rows = np.flatnonzero(is_knot)
        self.of_step: Rows = np.cumsum(is_knot[:-1]) - 1
        self.seconds: Floats = np.diff(times[self.knots])

        beside = np.pad(moving, 1, mode="edge")
        # Whether the value and the slope at each knot may be other than zero.
        self.free = np.repeat((beside[1:] & beside[:-1])[self.knots, None], 2, axis=1)
        if zero_at_fixes:
            self.free[np.searchsorted(self.knots, fixes), 0] = False
        lengths = np.where([False, True, False, True], self.seconds[:, None], 1.0)
        self._units = lengths * np.hstack([self.free[:-1], self.free[1:]])
        self._step_seconds = motion.seconds

    def __len__(self) -> int:
        return len(self.seconds)

    def totals(self, values: Floats) -> Floats:
        """From a value for each step, the sum for each piece."""
        return np.add.reduceat(values, self.knots[:-1])

    def so_far(self, values: Floats) -> Floats:
        """The sum from the start of its piece to the middle of each step."""
        sums = summed(values)
        return sums[1:] - values / 2 - sums[self.knots[self.of_step]]

    def shares(self, values: Floats) -> Floats:
        """Each step's part of its piece's total."""
        return values / np.maximum(self.totals(values), 1e-300)[self.of_step]

    def basis(self) -> Floats:
        """For each step, what multiplies its piece's four numbers to give the mean over it."""
        span = self.seconds[self.of_step]
        middles = self.so_far(self._step_seconds) / span
        apart = self._step_seconds / span / 12**0.5  # two Gauss points are exact for a cubic
        return (_basis(middles - apart) + _basis(middles + apart)) / 2 * self._units[self.of_step]

    def gram(self) -> Floats:
        """For each piece, the quadratic form that gives the integral of its square."""
        units = self._units * np.sqrt(self.seconds)[:, None]
        return _GRAM * units[:, :, None] * units[:, None, :]


def _basis(t: Floats) -> Floats:
    rest = 1 - t
    return np.column_stack(
        [(1 + 2 * t) * rest * rest, t * rest * rest, t * t * (3 - 2 * t), -t * t * rest]
    )
