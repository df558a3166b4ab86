"""Finds the rooms of an occupancy map."""

from dataclasses import replace

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from lodenav_core.errors import InputError
from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Pose, compose_poses
from lodenav_swarm.plan.floor_plan import CELL, FloorPlan, Labels, blank_plan

_WIDEST_DOOR = 1.4  # metres
_SMALLEST_CORE = 0.3  # m² of a room that is further than half a door from any wall
_LONGEST_GROWTH = 200  # cells
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


def derive_plan(grid: GridMap) -> FloorPlan:
    """A room is open space that a gap no wider than a door parts from other open space."""
    plan, free = _resampled(grid)
    clearance = ndimage.distance_transform_edt(free) * CELL
    cores, _ = ndimage.label(clearance > _WIDEST_DOOR / 2 + CELL / 2)
    cores[np.bincount(cores.ravel())[cores] * CELL**2 < _SMALLEST_CORE] = 0
    rooms = _flooded(cores, free, clearance)
    narrow, _ = ndimage.label(free & (rooms == 0))  # spaces with no core, in or near them
    rooms = np.where(narrow > 0, narrow + rooms.max(), rooms)
    numbers = np.unique(rooms, return_inverse=True)[1].reshape(rooms.shape)
    return replace(plan, rooms=numbers.astype(np.int32), source=grid)


def _resampled(grid: GridMap) -> tuple[FloorPlan, NDArray[np.bool_]]:
    """A cell is free only if all of it is, which keeps thin walls."""
    free = grid.free.astype(np.uint8)
    column, row, width, height = cv2.boundingRect(free)
    if not width:
        raise InputError("the map has no free space")
    corners = [(x, y, 0) for x in (column, column + width) for y in (row, row + height)]
    box = compose_poses(grid.origin, np.array(corners) * grid.resolution)[:, :2]
    plan = blank_plan(tuple(box.min(axis=0).tolist()), tuple(box.max(axis=0).tolist()))
    finer = 4  # samples along a cell, each of which stands for the source cells about it
    reach = 2 * int(CELL / finer / grid.resolution / 2 + 0.49) + 1
    shrunk = cv2.erode(free, np.ones((reach, reach), np.uint8))
    first = grid.origin.step_to(Pose(*(edge + CELL / finer / 2 for edge in plan.corner)))
    cos, sin = np.array([np.cos(first.yaw), np.sin(first.yaw)]) * CELL / finer
    to_source = np.array([[cos, -sin, first.x], [sin, cos, first.y]]) / grid.resolution
    to_source[:, 2] -= 0.5
    rows, columns = plan.rooms.shape
    flags = cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP
    samples = cv2.warpAffine(shrunk, to_source, (columns * finer, rows * finer), flags=flags)
    return plan, samples.reshape(rows, finer, columns, finer).min(axis=(1, 3)) > 0


def _flooded(cores: Labels, free: NDArray[np.bool_], clearance: NDArray[np.float64]) -> Labels:
    """Rooms grow into the widest space first, so that they meet where it is narrowest."""
    rooms = cores.astype(np.float32)
    for level in np.arange(_WIDEST_DOOR / 2, -CELL / 2, -CELL):
        allowed = free & (clearance > level)
        # Until the last level, growth is short: a room must not run along its neighbour's walls.
        for _ in range(_LONGEST_GROWTH if level < CELL / 2 else 3):
            grown = cv2.dilate(rooms, _CROSS)
            new = allowed & (rooms == 0) & (grown > 0)
            if not new.any():
                break
            rooms[new] = grown[new]
    return rooms.astype(np.int32)
