"""A person at the joystick, who follows a route through the simulated building."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats, Pose
from lodenav_core.robot import Footprint, Velocity
from lodenav_core.samples import Sample
from lodenav_sim.scenery import Lighting
from lodenav_sim.simulator import Scenario, Simulator
from lodenav_sim.world import Point

# The middles of the shipped maps' corridors, once round.
ROUTES: dict[str, tuple[Point, ...]] = {
    "loop": ((5.0, 3.2), (36.8, 3.2), (36.8, 26.8), (3.2, 26.8), (3.2, 3.2), (5.0, 3.2)),
    "office": (
        *((4.0, 8.25), (18.6, 8.25), (18.6, 21.75), (37.9, 21.75), (37.9, 8.25)),
        *((18.6, 8.25), (18.6, 21.75), (2.1, 21.75), (2.1, 8.25), (4.0, 8.25)),
    ),
}

_STEP = 0.05
_CORNER_ROUNDING = 1.5
_LOOK_AHEAD = 0.6
_MAX_TURN_RATE = 1.2
_OUT_OF_SIGHT = 9.0
_WIDEST = 0.66


@dataclass(frozen=True, kw_only=True)
class Style:
    day: bool
    speed: float
    reverse: bool = False
    offset: float = 0.0  # to the left of the route
    weave: float = 0.0  # to either side of that
    people: int = 0  # who stay in the robot's part of the building
    stretch: tuple[float, float] = (0.0, math.inf)  # metres along the route


class Tour:
    def __init__(
        self,
        grid: GridMap,
        route: Collection[Point],
        style: Style,
        seed: int,
        fitted: Collection[str],
    ) -> None:
        self._style, self._rng = style, np.random.default_rng([seed, 5])
        self._path, self._index = _path(route, style, self._rng), 0
        start = self.pose_along(0)
        self.scenario = Scenario(
            grid,
            start,
            self.pose_along(math.inf),
            tuple(self._beside(self._rng.uniform(2, _OUT_OF_SIGHT)) for _ in range(style.people)),
            lighting=Lighting.draw(self._rng, day=style.day),
        )
        self.simulator = Simulator(self.scenario, seed, Footprint(), fitted)

    def pose_along(self, metres: float) -> Pose:
        index = int(min(metres / _STEP, len(self._path) - 2))
        (x, y), (next_x, next_y) = self._path[index : index + 2].tolist()
        return Pose(x, y, math.atan2(next_y - y, next_x - x))

    @property
    def progress(self) -> float:
        return self._index / len(self._path)

    def carry_to(self, metres: float) -> None:
        """Unknown to the wheels."""
        self.simulator.pose, self._index = self.pose_along(metres), int(metres / _STEP)

    def drive(self) -> Iterator[list[Sample]]:
        """Each tick's samples, to the end of the route."""
        simulator, ahead = self.simulator, round(_LOOK_AHEAD / _STEP)
        while self._index + ahead < len(self._path) and not simulator.is_blocked:
            target = simulator.pose.step_to(Pose(*self._path[self._index + ahead].tolist()))
            bend = 2 * target.y / max(target.distance, 0.1) ** 2
            speed = min(self._style.speed, _MAX_TURN_RATE / max(abs(bend), 1e-6))
            simulator.command(Velocity(speed, speed * bend))
            yield simulator.step()
            near = self._path[self._index : self._index + ahead] - simulator.pose[:2]
            self._index += int(np.hypot(*near.T).argmin())
            for person in simulator.people:
                if math.dist((person.x, person.y), simulator.pose[:2]) > _OUT_OF_SIGHT:
                    person.x, person.y = self._beside(self._rng.uniform(3, _OUT_OF_SIGHT - 1))

    def _beside(self, metres_ahead: float) -> Point:
        across = Pose(0, self._rng.uniform(-0.4, 0.4))
        return (self.pose_along(self._index * _STEP + metres_ahead) @ across)[:2]


def ordinary_style(lap: int, rng: np.random.Generator) -> Style:
    """Laps to train on: both ways, by day and night, at times among people, across the width."""
    weave = rng.uniform(0.15, _WIDEST)
    return Style(
        day=lap % 4 < 2,
        reverse=lap % 2 == 1,
        speed=rng.uniform(0.5, 0.9),
        offset=rng.uniform(-1, 1) * (_WIDEST - weave),
        weave=weave,
        people=int(rng.choice([0, 1, 4])),
    )


def _path(route: Collection[Point], style: Style, rng: np.random.Generator) -> Floats:
    corners = np.array(list(route))[:: -1 if style.reverse else 1]
    reached = np.cumsum([0, *np.hypot(*np.diff(corners, axis=0).T)])
    metres = np.arange(style.stretch[0], min(style.stretch[1], reached[-1]), _STEP)
    rounding = np.linspace(-_CORNER_ROUNDING / 2, _CORNER_ROUNDING / 2, 31)
    around = metres[:, None] + rounding
    x, y = (np.interp(around, reached, axis).mean(axis=1) for axis in corners.T)
    heading = np.arctan2(np.gradient(y), np.gradient(x))
    phase = math.tau * (metres / rng.uniform(5, 8) + rng.random())
    left = style.offset + style.weave * np.sin(phase + 1.5 * np.sin(phase / math.e))
    # Nobody hugs the inside of a corner.
    bend = np.convolve(np.gradient(np.unwrap(heading)), np.hanning(61), "same")
    left *= 1 - 0.7 * np.minimum(np.abs(bend), 1) * (bend * left > 0)
    return np.column_stack([x - left * np.sin(heading), y + left * np.cos(heading)])
