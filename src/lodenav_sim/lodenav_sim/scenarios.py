"""Scenarios that need no planner to set up."""

import math

import numpy as np

from lodenav_core.grid_map import GridMap
from lodenav_core.map_file import load_map
from lodenav_core.pose import Pose
from lodenav_sim.simulator import Scenario
from lodenav_sim.world import Barrier, World, find_map

DEMO_MAP, DEMO_START = "office", Pose(8.0, 5.0, math.pi / 2)


def demo() -> Scenario:
    """The short way is through the hall, whose door closes as the robot comes near."""
    return Scenario(
        load_map(find_map(DEMO_MAP)),
        start=DEMO_START,
        goal=Pose(12.2, 24.5, math.pi / 2),
        people=((11.0, 8.5), (18.4, 12.0), (18.8, 18.0), (15.0, 21.8), (22.0, 8.0)),
        barriers=(
            Barrier((11.3, 9.42), (12.7, 9.42), closes_at=4.0),
            Barrier((18.0, 15), (18.0, 15.3), 0.5),
        ),
    )


def strolling(grid: GridMap, start: Pose, people: int, seed: int) -> Scenario:
    """People anywhere on a map, and no goal."""
    world, cells = World(grid), np.argwhere(grid.free)
    picks = np.random.default_rng(seed).choice(cells, 50 * people if len(cells) else 0)
    places = (
        grid.origin @ Pose(*((cell[::-1] + 0.5) * grid.resolution).tolist()) for cell in picks
    )
    roomy = [
        (x, y)
        for x, y, _ in places
        if world.room_at(x, y) > 0.4 and math.dist((x, y), start[:2]) > 2
    ]
    return Scenario(grid, start, start, tuple(roomy[:people]))


def open_field(seed: int, distance: float) -> Scenario:
    """Nothing to see and nothing to hit, with the goal somewhere ahead."""
    bearing = np.random.default_rng([seed, 2]).uniform(-1, 1)
    cells = round((distance + 10) / 0.25)
    grid = GridMap(np.zeros((2 * cells, 2 * cells), np.int8), 0.25, Pose(-cells / 4, -cells / 4))
    return Scenario(grid, Pose(), Pose(0, 0, bearing) @ Pose(distance))
