"""What the networks learn from: drives with the true speed of every step."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lodenav_core.pose import Floats
from lodenav_core.stamps import SECOND
from lodenav_inertial.alignment import Drift, find_drift
from lodenav_inertial.drive import Drive
from lodenav_inertial.resampling import RATE, STEP_SECONDS

FRAME_TICKS = 12  # labels and outputs are this far apart, so that steps overlap by half
FASTEST = 30.0  # m/s; above it, the reference jumped


@dataclass(frozen=True, eq=False)
class Example:
    drive: Drive

    @cached_property
    def drift(self) -> Drift:
        return find_drift(self.drive)

    @cached_property
    def speeds(self) -> Floats:
        """Over the step that ends with each tick: negative in reverse, and NaN if unknown."""
        ends = (np.arange(len(self.drive.readings)) + 1) / RATE
        moves = self.drive.places(ends) - self.drive.places(ends - STEP_SECONDS)
        middles = ends - STEP_SECONDS / 2
        heading = self.drive.heading_at(middles) + np.interp(middles, *self.drift[:2])
        speeds = np.abs(moves) / STEP_SECONDS * np.sign((moves * np.exp(-1j * heading)).real)
        return np.where(np.abs(speeds) < FASTEST, speeds, np.nan)

    def part(self, first: int, end: int) -> "Example":
        drive = self.drive
        start = drive.start + round(first * SECOND / RATE)
        rows = slice(first, end)
        return Example(
            replace(
                drive, start=start, readings=drive.readings[rows], headings=drive.headings[rows]
            )
        )
