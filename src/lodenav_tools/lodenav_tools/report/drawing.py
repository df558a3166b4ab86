"""What the pictures of every report share."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Affine2D

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Floats

COLOURS = ("#0072b2", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9")  # told apart by most eyes
REFERENCE_COLOUR = "#009e73"
_MAX_POINTS = 30_000
_MAX_PIXELS = 1200


def draw_map(axes: Axes, grid: GridMap) -> None:
    known = grid.cells >= 0
    if not known.any():
        return
    rows, columns = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    cells = grid.cells[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    # Shrinking by each block's maximum keeps thin walls.
    block = math.ceil(max(cells.shape) / _MAX_PIXELS)
    for axis in (0, 1):
        cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], block), axis=axis)
    shades = np.where(cells < 0, 0.9, 1 - cells / 130).astype(np.float32)
    left, bottom = columns[0] * grid.resolution, rows[0] * grid.resolution
    height, width = np.array(cells.shape) * block * grid.resolution
    placement = Affine2D().rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    image = axes.imshow(shades, "gray", vmin=0, vmax=1, origin="lower")
    image.set_extent((left, left + width, bottom, bottom + height))
    image.set_transform(placement + axes.transData)
    image.sticky_edges.x.clear()
    image.sticky_edges.y.clear()
    corners = [(x, y) for x in (left, left + width) for y in (bottom, bottom + height)]
    axes.ignore_existing_data_limits = True
    axes.update_datalim(placement.transform(corners))
    axes.margins(0.02)
    axes.autoscale()
    axes.set_facecolor("0.9")


def route_figure(grid: GridMap, waypoints: Floats) -> Figure:
    figure = Figure(figsize=(9, 7), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    draw_map(axes, grid)
    axes.plot(*waypoints.T, ".-", color=COLOURS[0])
    axes.plot(*waypoints[-1], "*", color=REFERENCE_COLOUR, markersize=16)
    return figure


def make_room(figure: Figure, legend: Legend) -> None:
    """For a legend at the top or the right. Ubuntu 24.04's Matplotlib has no loc="outside"."""
    box = legend.get_window_extent().transformed(figure.transFigure.inverted())
    free = (0, 0, box.x0, 1) if box.x0 > 0.5 else (0, 0, 1, box.y0)
    figure.set_layout_engine("constrained", rect=free)


def thinned(rows: Floats, most: int = _MAX_POINTS) -> Floats:
    return rows[:: len(rows) // most + 1]
