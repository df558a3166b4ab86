"""Where the insect goes: it wanders, follows the wall, pauses, and turns on the spot."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from lodenav_core.pose import Floats, wrap_angle

ARENA_RADIUS = 0.575
RATE = 50
QUIET_SECONDS = 9.0  # it is held still at both ends, while the IMU is tapped

_REACH = ARENA_RADIUS - 0.045  # for the middle of its body
_WALL_ZONE = 0.08
_USUAL_SPEED = 0.05
_PIVOT = 0.008  # it turns about its hind legs, so its middle swings into a turn
_RESPONSE_SECONDS = 0.15


@dataclass(frozen=True, eq=False)
class Route:
    """At `RATE`, without the wobble of the gait."""

    places: NDArray[np.complex128]
    headings: Floats


def wander(rng: np.random.Generator, count: int, seconds: float, rate: float = RATE) -> Floats:
    """Smooth noise of variance 1, which forgets its past in about `seconds`."""
    kept = math.exp(-1 / (seconds * rate))
    noise = rng.normal(0, math.sqrt(1 - kept**2), count)
    rough = lfilter([1], [1, -kept], noise, zi=[kept * rng.normal()])[0]
    return gaussian_filter1d(rough, 0.1 * rate)


def walk(rng: np.random.Generator, seconds: float) -> Route:
    count = round(seconds * RATE) + 1
    going, spins = _bouts(rng, count)
    pace = _USUAL_SPEED * math.exp(rng.normal(0, 0.15))  # of this day
    speeds = going * pace * np.exp(0.3 * wander(rng, count, 8) + 0.15 * wander(rng, count, 1))
    whims = 0.35 * wander(rng, count, 2)
    # It does not go quite where it faces, and the IMU cannot feel that.
    crabbing = 0.12 * wander(rng, count, 1) + rng.normal(0, 0.015)
    keeps_to_wall = wander(rng, count, 20) > -0.3
    place, heading = cmath.rect(0.3 * rng.random(), rng.uniform(-3, 3)), rng.uniform(-3, 3)
    speed = rate = 0.0
    places, headings, follow = [], [], 1 / (_RESPONSE_SECONDS * RATE)
    for wanted, spin, whim, crab, keeps in zip(
        *(each.tolist() for each in (speeds, spins, whims, crabbing, keeps_to_wall)), strict=True
    ):
        turn, room = _steering(place, heading, whim, keeps_to_wall=keeps) if wanted else (spin, 0.0)
        speed += follow * (wanted * room - speed)
        rate += follow * (turn - rate)
        heading += rate / RATE
        sideways = _PIVOT * rate * min(speed / 0.02, 1)
        place += complex(speed, sideways) * cmath.rect(1 / RATE, heading + crab)
        place *= min(_REACH / abs(place), 1)
        places.append(place)
        headings.append(heading)
    return Route(gaussian_filter1d(np.array(places), 2), gaussian_filter1d(np.array(headings), 2))


def _bouts(rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """Whether it walks at each tick, and if not, how fast it turns."""
    going, spins = np.ones(count), np.zeros(count)
    tick = quiet = round(QUIET_SECONDS * RATE)
    while (tick := tick + round(RATE * (3 + rng.exponential(22)))) < count:
        first = tick
        if rng.random() < 0.7:
            tick += round(RATE * (1.5 + rng.exponential(2.5)))
        if tick == first or rng.random() < 0.4:
            rate, angle = rng.uniform(0.6, 1.4), rng.uniform(0.8, 2.8)
            start, tick = tick, tick + round(RATE * angle / rate)
            spins[start:tick] = rate * rng.choice([-1, 1])
        going[first:tick] = 0
    going[:quiet] = going[-quiet:] = spins[-quiet:] = 0
    return going, spins


def _steering(
    place: complex, heading: float, whim: float, *, keeps_to_wall: bool
) -> tuple[float, float]:
    """The turn rate, and the share of its speed that the wall leaves it."""
    nearness = (abs(place) - _REACH) / _WALL_ZONE + 1
    if nearness <= 0:
        return whim, 1.0
    bearing = wrap_angle(heading - cmath.phase(place))  # 0 is straight at the wall
    along = math.pi / 2 + (0.8 * (nearness - 0.6) if keeps_to_wall else 0.7)
    turn = 3 * min(2 * nearness, 1) * (math.copysign(along, bearing) - bearing)
    return whim + max(min(turn, 1.5), -1.5), 1 - nearness * max(math.cos(bearing), 0)
