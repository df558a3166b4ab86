"""Draws the two floor plans in this folder: ./run python maps/draw.py"""

from pathlib import Path

import numpy as np

from lodenav_core import GridMap, Pose, save_map

RESOLUTION, WIDTH, HEIGHT, WALL = 0.05, 40.0, 30.0, 0.15


class Plan:
    """Everything starts solid and is carved out. Rectangles are left, bottom, right, top."""

    def __init__(self) -> None:
        self._cells = np.full((round(HEIGHT / RESOLUTION), round(WIDTH / RESOLUTION)), 100, np.int8)

    def carve(self, *rectangle: float, value: int = 0) -> None:
        left, bottom, right, top = (round(edge / RESOLUTION) for edge in rectangle)
        self._cells[bottom:top, left:right] = value

    def block(self, left: float, bottom: float, width: float, height: float) -> None:
        self.carve(left, bottom, left + width, bottom + height, value=100)

    def door_north(self, x: float, y: float, width: float = 0.9) -> None:
        """Through a wall that runs east to west, from `y` up."""
        self.carve(x - width / 2, y, x + width / 2, y + WALL)

    def door_east(self, x: float, y: float, width: float = 0.9) -> None:
        self.carve(x, y - width / 2, x + WALL, y + width / 2)

    def save(self, name: str) -> None:
        """Solid that no sensor could see is unknown, as on a map that a robot made."""
        seen = self._cells == 0
        for axis in (0, 1):
            seen = np.any([np.roll(seen, shift, axis) for shift in range(-3, 4)], axis=0)
        cells = np.where(seen, self._cells, -1).astype(np.int8)
        save_map(GridMap(cells, RESOLUTION, Pose()), Path(__file__).with_name(f"{name}.yaml"))


def loop() -> Plan:
    """A ring corridor with door recesses at uneven intervals, a lobby and a lounge."""
    plan = Plan()
    plan.carve(2, 2, 38, 28)
    plan.block(4.4, 4.4, 31.2, 21.2)
    for x in (7, 11.5, 14, 21, 26.5, 33):
        plan.carve(x, 1.6, x + 1, 2)
        plan.carve(41 - x * 1.1, 25.2, 42 - x * 1.1, 25.6)
    for y in (7, 10, 16.5, 22):
        plan.carve(1.6, y, 2, y + 1)
        plan.carve(35.2, y * 0.9 + 1, 35.6, y * 0.9 + 2)
    for x in (9, 17.5, 24, 30):
        plan.carve(x, 28, x + 1.8, 28.5)
    plan.carve(15, 4.4, 23, 9.5)
    plan.block(17, 6.5, 0.5, 0.5)
    plan.block(20.5, 6.5, 0.5, 0.5)
    plan.carve(4.4, 18, 9, 25.6)
    plan.block(6, 20.5, 1.2, 2.4)
    plan.carve(38, 12, 39.2, 15)
    return plan


def office() -> Plan:
    """Two long corridors joined by three short ones, with rooms behind 0.9 m doors."""
    plan = Plan()
    for bottom in (7.15, 20.65):
        plan.carve(1, bottom, 39, bottom + 2.2)
    for left in (1, 17.5, 36.8):
        plan.carve(left, 7.15, left + 2.2, 22.85)
    for index, (left, right) in enumerate(
        ((1, 6), (6.15, 12.5), (12.65, 16), (16.15, 24), (24.15, 29), (29.15, 39))
    ):
        plan.carve(left, 1, right, 7)
        plan.door_north(left + 1.2 + index * 0.35, 7)
        plan.block(left + 0.9 + index * 0.2, 1, 1.6, 0.8 + index * 0.25)
    for index, (left, right) in enumerate(
        ((1, 9), (9.15, 13.5), (13.65, 21), (21.15, 25), (25.15, 32), (32.15, 39))
    ):
        plan.carve(left, 23, right, 29)
        plan.door_north(right - 1 - index * 0.4, 22.85)
        plan.block(left, 25 + index * 0.4, 0.7 + index * 0.2, 1.6)
    plan.carve(3.35, 9.5, 10, 14.5)
    plan.door_north(8.5, 9.35)
    plan.carve(3.35, 14.65, 10, 20.5)
    plan.door_east(3.2, 18)
    plan.carve(10.15, 9.5, 17.35, 20.5)  # a hall with a door at each end
    plan.door_north(12, 9.35, 1.2)
    plan.door_north(13.5, 20.5, 1.2)
    plan.block(14.2, 13, 1.4, 3.5)
    plan.block(11.2, 16.5, 0.4, 0.4)
    plan.carve(19.85, 9.5, 28, 20.5)
    plan.door_east(19.7, 12)
    plan.door_north(26, 20.5)
    for x, y in ((22, 14.5), (25, 11.5), (24.5, 17)):
        plan.block(x, y, 1.2, 1.2)
    plan.carve(28.15, 9.5, 36.65, 15.5)
    plan.door_north(30, 9.35)
    plan.carve(28.15, 15.65, 36.65, 20.5)
    plan.door_east(36.65, 17.5)
    plan.block(31, 17.3, 3, 1.2)
    return plan


if __name__ == "__main__":
    loop().save("loop")
    office().save("office")
