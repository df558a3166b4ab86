"""The body's wobble as one tripod of legs takes over from the other."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from lodenav_core.pose import Floats
from lodenav_sim.insect import behaviour
from lodenav_sim.insect.behaviour import Route, wander

RATE = 200

_STRIDE, _AT_SPEED = 0.02, 0.05  # faster, it takes both longer strides and more of them
_LEG_RADIUS = 0.018  # turning takes steps too


@dataclass(frozen=True, eq=False)
class Body:
    """The middle of the body, at `RATE`."""

    times: Floats
    places: NDArray[np.complex128]
    heights: Floats
    angles: Floats  # rows of yaw, pitch and roll
    phases: Floats  # of the stride
    vigour: Floats  # 0 at rest, and about 1 in a walk

    def poses(self, times: Floats) -> Floats:
        columns = self.places.real, self.places.imag, self.angles[:, 0]
        return np.column_stack([np.interp(times, self.times, each) for each in columns])


def with_gait(route: Route, rng: np.random.Generator) -> Body:
    known = np.arange(len(route.places)) / behaviour.RATE
    times = np.arange(round(known[-1] * RATE) + 1) / RATE
    path, turning = CubicSpline(known, route.places), CubicSpline(known, route.headings)
    effort = np.hypot(np.abs(path(times, 1)), _LEG_RADIUS * turning(times, 1)) / _AT_SPEED

    def varying(share: float, seconds: float) -> Floats:
        """No two strides are alike, nor two days."""
        return np.exp(share * wander(rng, len(times), seconds, RATE) + rng.normal(0, share / 5))

    phases = np.cumsum(math.tau * _AT_SPEED / _STRIDE * effort**0.6 * varying(0.15, 1.5)) / RATE
    vigour = np.tanh(4 * effort) * effort**0.3 * varying(0.15, 1.5)

    def swing(size: float, beats: int, lead: float) -> Floats:
        return size * vigour * varying(0.2, 1) * np.sin(beats * phases + lead)

    # It sways to each side once in a stride, and surges and bobs twice.
    offsets = swing(0.00025, 2, 0.0) + 1j * swing(0.0007, 1, 0.0)
    yaws = turning(times) + swing(0.04, 1, 1.2)
    angles = np.column_stack([yaws, swing(0.02, 2, 0.8), swing(0.045, 1, 0.4)])
    places = path(times) + offsets * np.exp(1j * turning(times))
    return Body(times, places, swing(0.00025, 2, 2.0), angles, phases, vigour)
