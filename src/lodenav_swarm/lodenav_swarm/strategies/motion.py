"""How particles follow a leg, and what the compass says of them."""

import math
from typing import NamedTuple

import numpy as np

from lodenav_core.compiled import bell, compiled, cos_sin, inlined, uniform, wrapped
from lodenav_core.pose import Floats, wrap_angle
from lodenav_swarm.plan.walls import Walls, clearance_at, free_run
from lodenav_swarm.settings import NoiseSettings
from lodenav_swarm.strategies.base import Leg

_HEED, _ALARM = 0.2, 2.0  # each reading's share of a running mean, and deviations of that
_DRAWS = 5  # random numbers for each particle
WALL_BLUR = 0.1  # metres by which a wall may be off the plan
_UNMAPPED_OBSTACLE = 0.03  # the likelihood of a bump in the open, beside 1 for one at a wall
_UNMAPPED_GAP = 0.005  # and that of flying through a wall


class Noise(NamedTuple):
    speed: float
    turn: float
    compass: float
    wander: float
    drift: float


def noise_of(settings: NoiseSettings, least_compass: float = 0.15) -> Noise:
    """A sharper compass than that would leave too few particles after a turn."""
    compass = max(settings.compass, least_compass)
    return Noise(settings.speed, settings.turn, compass, settings.wander, settings.drift)


class CompassWatch:
    """Resampling can leave no particle with the true heading. The compass then shows it."""

    def __init__(self, noise: Noise, rng: np.random.Generator) -> None:
        self._rng, self._error = rng, 0.0
        self._limit = _ALARM * noise.compass * math.sqrt(_HEED / (2 - _HEED)) + noise.wander

    def check(self, poses: Floats, yaw: float, compass: float) -> None:
        """Spreads the headings while the compass keeps disagreeing with their mean, `yaw`."""
        if math.isfinite(compass):
            self._error += _HEED * (wrap_angle(compass - yaw) - self._error)
        if abs(self._error) > self._limit:
            poses[2] += self._rng.normal(0, abs(self._error) / 2, poses.shape[1])


@inlined
def _turned(yaw: float, leg: Leg, noise: Noise, key: np.uint64, draw: int) -> float:
    spread = math.sqrt((noise.turn * leg.turn) ** 2 + noise.wander**2 * leg.seconds)
    return wrapped(yaw + leg.turn + spread * bell(key, draw))


@compiled
def move(poses: Floats, leg: Leg, noise: Noise, key: np.uint64) -> None:
    """Equations 3 to 5 of Chen et al., with the drift of a hovering vehicle."""
    drift = noise.drift * math.sqrt(leg.seconds)
    for i in range(poses.shape[1]):
        poses[2, i] = _turned(poses[2, i], leg, noise, key, _DRAWS * i)
        cos, sin = cos_sin(poses[2, i] + leg.bearing)
        flown = leg.distance * (1 + noise.speed * bell(key, _DRAWS * i + 1))
        poses[0, i] += cos * flown + drift * bell(key, _DRAWS * i + 2)
        poses[1, i] += sin * flown + drift * bell(key, _DRAWS * i + 3)


@compiled
def move_among(walls: Walls, poses: Floats, leg: Leg, noise: Noise, key: np.uint64) -> Floats:
    """As `move`, but walls stop particles. Returns how well each explains a bump, or none."""
    weights = np.ones(poses.shape[1])
    drift = noise.drift * math.sqrt(leg.seconds)
    slack = math.hypot(noise.speed * leg.distance, WALL_BLUR)
    for i in range(len(weights)):
        poses[2, i] = _turned(poses[2, i], leg, noise, key, _DRAWS * i)
        cos, sin = cos_sin(poses[2, i] + leg.bearing)
        flown = max(leg.distance * (1 + noise.speed * bell(key, _DRAWS * i + 1)), 0.0)
        x = poses[0, i] + drift * bell(key, _DRAWS * i + 2)
        y = poses[1, i] + drift * bell(key, _DRAWS * i + 3)
        if clearance_at(walls, x, y) == 0 < clearance_at(walls, poses[0, i], poses[1, i]):
            x, y = poses[0, i], poses[1, i]
        limit = leg.distance + 4 * slack if leg.bumped else flown
        run = free_run(walls, x, y, cos, sin, limit, 0.0)
        if leg.bumped or run < flown:
            if leg.bumped:
                at_wall = math.exp(-0.5 * ((run - leg.distance) / slack) ** 2)
                otherwise = _UNMAPPED_OBSTACLE if run >= flown else _UNMAPPED_GAP
            else:
                at_wall = 0.5 * math.exp(-0.5 * ((flown - run) / WALL_BLUR) ** 2)
                otherwise = _UNMAPPED_GAP
            weights[i] = at_wall + otherwise
            stopped = uniform(key, _DRAWS * i + 4) * weights[i] < at_wall
            if stopped or clearance_at(walls, x + cos * flown, y + sin * flown) == 0:
                flown = run
        poses[0, i], poses[1, i] = x + cos * flown, y + sin * flown
    return weights


@compiled
def compass_weights(poses: Floats, compass: float, noise: Noise) -> Floats:
    """Equation 6, with a floor so that one wild reading does no harm."""
    weights = np.ones(poses.shape[1])
    if math.isfinite(compass):
        for i in range(len(weights)):
            weights[i] = bell_curve((wrapped(compass - poses[2, i]) / noise.compass) ** 2) + 1e-6
    return weights


@inlined
def bell_curve(square: float) -> float:
    """exp(-square / 2) to within 0.03% of its peak, in a form that can be vectorised."""
    value = max(1 - square / 2048, 0.9)
    for _ in range(10):
        value *= value
    return value
