"""Draws the full circle of view from one point of a building, in linear light."""

import math

import numpy as np
from numpy.typing import NDArray

from lodenav_core.compiled import compiled, cos_sin, inlined
from lodenav_core.pose import Floats, Pose, Singles
from lodenav_sim import people
from lodenav_sim.scenery import LAMP_PITCH, Scenery, Surface
from lodenav_sim.world import World

COLUMNS, ROWS = 384, 80
LOWEST, HIGHEST = math.radians(-35), math.radians(40)

_AZIMUTHS = np.arange(COLUMNS) * math.tau / COLUMNS
_SLOPES = np.tan(np.linspace(LOWEST, HIGHEST, ROWS))
_NOBODY = np.empty((0, 3))
_EYE, _CEILING, _REACH = 1.4, 2.7, 60.0
_LAMP_HALF_WIDTH, _LAMP_GLOW = 0.3, 6.0
# By surface: the heights between which it differs from the wall, and its blue, green and red.
_LOOKS = np.array(
    [
        (0.0, 1.9, 0.16, 0.25, 0.36),
        (0.0, 0.1, 0.12, 0.12, 0.12),  # the skirting
        (0.0, 2.05, 0.08, 0.16, 0.30),
        (0.0, 2.05, 0.03, 0.03, 0.03),
        (0.9, 2.3, 0.04, 0.03, 0.03),
        (1.1, 1.9, 0.22, 0.16, 0.10),
    ]
)
_PAINT, _FLOOR, _TILES = (0.56, 0.60, 0.62), (0.22, 0.22, 0.21), (0.48, 0.48, 0.48)
_SKIN, _SKY = (0.20, 0.26, 0.38), (5.0, 4.6, 4.0)
_WINDOW = int(Surface.WINDOW)


def render(world: World, scenery: Scenery, eye: Pose, crowd: Floats) -> Singles:
    """Rows rise and columns turn left from ahead. `crowd` is x, y, height and two colours."""
    grid = world.grid
    distances = np.minimum(world.cast(eye, _AZIMUTHS, _REACH, _NOBODY), _REACH)
    local = np.array([*grid.origin.step_to(eye), grid.resolution])
    arrays = scenery.surfaces, scenery.window_glow, scenery.light, scenery.lamps_on
    view = _draw_building(local, distances, *arrays)
    row, column = grid.cell_at(eye.x, eye.y) or (0, 0)
    order = np.argsort(-np.hypot(crowd[:, 0] - eye.x, crowd[:, 1] - eye.y))
    _draw_people(view, np.array(eye), distances, crowd[order], float(scenery.light[row, column]))
    return view


@inlined
def _cell(shape: tuple[int, ...], x: float, y: float, size: float) -> tuple[int, int]:
    return min(max(int(y / size), 0), shape[0] - 1), min(max(int(x / size), 0), shape[1] - 1)


@compiled
def _draw_building(
    eye: Floats,
    distances: Floats,
    surfaces: NDArray[np.uint8],
    glow: Singles,
    light: Singles,
    lamps_on: Singles,
) -> Singles:
    view, size = np.empty((ROWS, COLUMNS, 3), np.float32), eye[3]
    for column in range(COLUMNS):
        cos, sin = cos_sin(eye[2] + _AZIMUTHS[column])
        distance = distances[column]
        inside = distance + 0.01 * size
        hit = _cell(light.shape, eye[0] + cos * inside, eye[1] + sin * inside, size)
        look = _LOOKS[surfaces[hit]]
        for row in range(ROWS):
            height, emitted = _EYE + distance * _SLOPES[row], 0.0
            if 0 <= height <= _CEILING:
                colour, lit = _PAINT, light[hit] * (0.75 + 0.12 * height)
                if look[0] <= height <= look[1]:
                    colour = look[2], look[3], look[4]
                    emitted = glow[hit] if surfaces[hit] == _WINDOW else 0.0
            else:
                reach = ((0.0 if height < 0 else _CEILING) - _EYE) / _SLOPES[row]
                x, y = eye[0] + cos * reach, eye[1] + sin * reach
                colour, lit = (
                    _FLOOR if height < 0 else _TILES,
                    light[_cell(light.shape, x, y, size)],
                )
                across, along = x % LAMP_PITCH - LAMP_PITCH / 2, y % LAMP_PITCH - LAMP_PITCH / 2
                if height > 0 and max(abs(across), abs(along)) < _LAMP_HALF_WIDTH:
                    lit += _LAMP_GLOW * lamps_on[_cell(lamps_on.shape, x, y, LAMP_PITCH)]
            for channel in range(3):
                view[row, column, channel] = colour[channel] * lit + _SKY[channel] * emitted
    return view


@compiled
def _draw_people(view: Singles, eye: Floats, walls: Floats, crowd: Floats, light: float) -> None:
    """Furthest first."""
    for person in crowd:
        east, north, tall = person[0] - eye[0], person[1] - eye[1], person[2]
        distance = max(math.hypot(east, north), 1.5 * people.RADIUS)
        middle = (math.atan2(north, east) - eye[2]) / math.tau * COLUMNS
        half = people.RADIUS / distance / math.tau * COLUMNS
        for step in range(math.ceil(middle - half), math.floor(middle + half) + 1):
            column, off_centre = step % COLUMNS, abs(step - middle) / half
            for row in range(ROWS if distance < walls[column] else 0):
                share = (_EYE + distance * _SLOPES[row]) / tall
                widest = 0.7 if share < 0.48 else 1.0 if share < 0.85 else 0.4
                if 0 <= share <= 1 and off_centre <= widest:
                    for channel in range(3):
                        cloth = person[3 + channel] if share < 0.48 else person[6 + channel]
                        view[row, column, channel] = light * (
                            cloth if share < 0.85 else _SKIN[channel]
                        )
