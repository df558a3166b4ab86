"""What a floor plan looks like from inside: paint, doors, windows and lamps.

Every door, window and lamp is the same as every other, at regular intervals. Nothing is drawn
from the position itself, so two stretches of corridor with the same layout look the same.
"""

import math
from dataclasses import dataclass
from enum import IntEnum

import cv2
import numpy as np
from numpy.typing import NDArray

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats, Singles

LAMP_PITCH = 2.4
_DOOR_PITCH, _WINDOW_PITCH, _BOARD_PITCH = 4.5, 3.0, 9.0
_SHORTEST_FURNISHED = 3.0
_RECESS_WIDTHS = 0.8, 2.0
_DAYLIGHT_REACH = 1.2


class Surface(IntEnum):
    UNMAPPED = 0  # a crate, or a door that has closed
    WALL = 1
    DOOR = 2
    OPEN_DOOR = 3
    WINDOW = 4
    BOARD = 5


@dataclass(frozen=True)
class Lighting:
    """What changes from one drive to the next."""

    daylight: float  # 0 at night
    sun: float  # its bearing
    lamps: float
    tint: tuple[float, float, float]  # blue, green and red, as the white balance leaves them
    seed: int  # decides which lamps are out and which doors stand open

    @classmethod
    def draw(cls, rng: np.random.Generator, *, day: bool) -> "Lighting":
        warmth, green = rng.normal(0 if day else 0.08, 0.04), rng.normal(0, 0.02)
        return cls(
            daylight=rng.uniform(0.4, 1.6) * day,
            sun=rng.uniform(0, math.tau),
            lamps=rng.uniform(0.8, 1.1) if day else rng.uniform(0.35, 0.7),
            tint=(1 - warmth, 1 + green, 1 + warmth),
            seed=int(rng.integers(2**32)),
        )


class Scenery:
    """Arrays over the map's cells."""

    def __init__(self, grid: GridMap, lighting: Lighting) -> None:
        self.grid, self._rng = grid, np.random.default_rng(lighting.seed)
        self.surfaces = (~grid.free).astype(np.uint8) * np.uint8(Surface.WALL)
        self.window_glow: Singles = np.zeros(grid.cells.shape, np.float32)
        self._lighting = lighting
        for index, (start, end) in enumerate(_wall_runs(grid)):
            self._furnish(start, end, bare=index % 3 == 1)
        rows, columns = (np.array(grid.cells.shape) * grid.resolution / LAMP_PITCH + 1).astype(int)
        self.lamps_on = (self._rng.random((rows, columns)) > 0.12).astype(np.float32)
        self.light = self._illumination()

    def _furnish(self, start: Floats, end: Floats, *, bare: bool) -> None:
        """`start` and `end` are in cells, with the wall on the run's right."""
        size = self.grid.resolution
        length = math.dist(start, end) * size
        along = (end - start) / length  # cells per metre
        inward = np.array([along[1], -along[0]]) * size
        outer = self._faces_outside((start + end) / 2, -inward)

        def put(middle: float, width: float, surface: Surface) -> None:
            if surface == Surface.DOOR and self._rng.random() < 0.15:
                surface = Surface.OPEN_DOOR
            offsets = np.arange(middle - width / 2, middle + width / 2, size / 2)
            points = np.rint(start + offsets[:, None] * along - inward).astype(int)
            cells = tuple(np.clip(points[:, ::-1], 0, np.array(self.surfaces.shape) - 1).T)
            self.surfaces[cells] = np.where(self.surfaces[cells], surface, 0)
            if surface == Surface.WINDOW:
                sun = self._lighting.sun
                facing = -(inward[0] * math.cos(sun) + inward[1] * math.sin(sun))
                self.window_glow[cells] = self._lighting.daylight * (1 + 6 * max(facing, 0) ** 2)

        if _RECESS_WIDTHS[0] < length < _RECESS_WIDTHS[1]:
            put(length / 2, length - 0.1, Surface.DOOR)
        if length < _SHORTEST_FURNISHED or bare:
            return
        if outer:
            for middle in np.arange(1.5, length - 1, _WINDOW_PITCH).tolist():
                put(middle, 1.4, Surface.WINDOW)
            return
        for middle in np.arange(1.5, length - 1, _DOOR_PITCH).tolist():
            put(middle, 0.9, Surface.DOOR)
        for middle in np.arange(3.75, length - 1, _BOARD_PITCH).tolist():
            put(middle, 1.2, Surface.BOARD)

    def _faces_outside(self, cell: Floats, outward: Floats) -> bool:
        height, width = self.grid.cells.shape
        points = (cell + np.arange(3, max(height, width))[:, None] * outward).astype(int)
        columns, rows = points[((points >= 0) & (points < (width, height))).all(axis=1)].T
        return not (self.grid.cells[rows, columns] == 0).any()

    def _illumination(self) -> Singles:
        size, lighting = self.grid.resolution, self._lighting
        sources = np.zeros(self.grid.cells.shape, np.float32)
        lamps = ((np.argwhere(self.lamps_on) + 0.5) * LAMP_PITCH / size).astype(int)
        sources[tuple(lamps[(lamps < sources.shape).all(axis=1)].T)] = (LAMP_PITCH / size) ** 2
        pools = cv2.GaussianBlur(sources, (0, 0), 0.8 / size)
        sky = cv2.GaussianBlur(self.window_glow, (0, 0), _DAYLIGHT_REACH / size) * (2.5 / size)
        return np.asarray(lighting.lamps * (0.25 + 0.75 * pools) + sky, np.float32)


def _wall_runs(grid: GridMap) -> list[tuple[Floats, Floats]]:
    """The straight stretches of the free space's outline, as columns and rows."""
    free: NDArray[np.uint8] = grid.free.astype(np.uint8)
    runs = []
    for outline in cv2.findContours(free, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        corners = outline[:, 0].astype(np.float64)
        runs += list(zip(corners, np.roll(corners, -1, axis=0), strict=True))
    return [run for run in runs if math.dist(*run) * grid.resolution > 0.5]
