"""A dead-reckoned path in arrays, with what its estimator said of each step."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lodenav_core.errors import InputError
from lodenav_core.pose import Floats
from lodenav_core.stamps import SECOND, format_stamp
from lodenav_inertial.dead_reckoning import Step
from lodenav_inertial.drive import Places

Stamps = NDArray[np.int64]
Rows = NDArray[np.intp]
Flags = NDArray[np.bool_]

_NOTHING = 1e-10  # metres or radians; what rounding leaves of a pose that is held


@dataclass(frozen=True, eq=False)
class Motion:
    """Stamps and yaws are those of the poses. The rest is for the steps between them."""

    stamps: Stamps
    yaws: Floats  # not wrapped
    moves: Places
    speed_deviations: Floats  # 0 where the estimator states none
    rate_deviations: Floats
    unmeasured: Flags

    @classmethod
    def of(cls, steps: Iterable[Step]) -> "Motion":
        """From the origin. Raises `InputError` unless the steps are one timeline."""
        stamps, values = array("q"), array("d")
        for step in steps:
            if not stamps:
                stamps.append(step.stamp - round(step.seconds * SECOND))
            if step.stamp < stamps[-1]:
                raise InputError(
                    f"the clock jumps back after {format_stamp(stamps[-1])} s, so the times of "
                    "fixes are ambiguous. Cut the log there"
                )
            if step.stamp > stamps[-1]:
                stamps.append(step.stamp)
                values.extend((step.seconds, *step.velocity, step.speed_deviation))
                values.extend((step.rate_deviation, step.is_guess))
        rows = np.array(values).reshape(-1, 7)
        if not len(rows) or not np.isfinite(rows).all():
            raise InputError("a path needs at least one step, and all of them finite")
        seconds, forward, left, rate, speed_deviations, rate_deviations, guessed = rows.T
        yaws = summed(rate * seconds)
        moves = (forward + 1j * left) * seconds * np.exp(0.5j * (yaws[1:] + yaws[:-1]))
        return cls(np.array(stamps), yaws, moves, speed_deviations, rate_deviations, guessed > 0)

    @cached_property
    def times(self) -> Floats:
        return (self.stamps - self.stamps[0]) / SECOND

    @cached_property
    def seconds(self) -> Floats:
        return np.diff(self.stamps) / SECOND

    @cached_property
    def lengths(self) -> Floats:
        return np.abs(self.moves) * self.moving

    @cached_property
    def moving(self) -> Flags:
        return np.abs(self.moves) > _NOTHING

    @cached_property
    def active(self) -> Flags:
        """Anything but still: turning on the spot counts, and so does a gap."""
        return self.moving | (np.abs(np.diff(self.yaws)) > _NOTHING) | self.unmeasured

    @cached_property
    def gap_reach(self) -> Floats:
        """How far it may have gone in each unmeasured step: as far as at its usual pace."""
        speeds = (self.lengths / self.seconds)[self.moving]
        return self.unmeasured * self.seconds * (np.quantile(speeds, 0.8) if len(speeds) else 1.0)

    def split_at(self, stamps: Stamps) -> "Motion":
        """The same path, with a pose at each of these stamps too."""
        merged = np.union1d(self.stamps, stamps)
        source = np.searchsorted(self.stamps, merged[1:]) - 1
        shares = np.diff(merged) / np.diff(self.stamps)[source]
        return Motion(
            merged,
            self.yaws[0] + summed(np.diff(self.yaws)[source] * shares),
            self.moves[source] * shares,
            self.speed_deviations[source],
            self.rate_deviations[source],
            self.unmeasured[source],
        )

    def turned(self, angles: Floats) -> "Motion":
        """With an angle added to each pose's heading."""
        middles = np.exp(0.5j * (angles[1:] + angles[:-1]))
        return replace(self, yaws=self.yaws + angles, moves=self.moves * middles)


def summed(values: NDArray[Any]) -> NDArray[Any]:
    """From one value for each step, the total so far at each pose."""
    return np.concatenate([[0], np.cumsum(values)])
