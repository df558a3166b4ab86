"""Signatures averaged over a grid, so that their noise falls and their number is bounded.

A sharp layer holds the shadows of each place. Where it knows little, a broad one fills in.
"""

import math
from typing import NamedTuple

import numpy as np

from lodenav_core.compiled import compiled, inlined
from lodenav_core.pose import Floats, Singles
from lodenav_swarm.plan.floor_plan import CELL, FloorPlan
from lodenav_swarm.strategies.base import Leg
from lodenav_swarm.strategies.motion import bell_curve

_SIZE = 0.5  # metres to a cell
_SHARP, _BROAD, _WIDEST = 0.35, 2.0, 6.0  # metres: how far a reading is spread, and at most
_FULL = 100.0  # the weight beyond which a sharp cell forgets as much as it learns
_SURE = 0.25  # m²: a writer this unsure of its place counts half
_TRACE = 0.01  # the weight below which nothing is known

# Variances in dB²: of the place, of one reading, of one packet, and of ignorance.
_SHADOWING, _FLUTTER, _FADING, _IGNORANCE = 8.0, 4.0, 18.0, 3.0
_MEMO = 32  # cells along each side of the table that saves judging a cell twice


class RadioMap(NamedTuple):
    """Each layer is [row, column, beacon], of a weighted sum and of its weight."""

    sharp: Singles
    broad: Singles  # with one entry more: the variance of the writers' own places
    left: float
    bottom: float

    def places(self) -> Floats:
        rows, columns = np.nonzero(self.sharp[..., 1].max(axis=2, initial=0) > 0.2)
        return (np.array([columns, rows]) + 0.5) * _SIZE + [[self.left], [self.bottom]]

    def forget(self, beacon: int) -> None:
        self.sharp[:, :, beacon] = self.broad[:, :, beacon] = 0


def empty_map(plan: FloorPlan, beacons: int) -> RadioMap:
    rows, columns = (math.ceil(cells * CELL / _SIZE) for cells in plan.rooms.shape)
    sharp, broad = (np.zeros((rows, columns, n, 2), np.float32) for n in (beacons, beacons + 1))
    return RadioMap(sharp, broad, *map(float, plan.corner))


@inlined
def _cell(radio: RadioMap, x: float, y: float) -> tuple[int, int]:
    row = min(max((y - radio.bottom) / _SIZE, 0.0), radio.sharp.shape[0] - 1.0)
    column = min(max((x - radio.left) / _SIZE, 0.0), radio.sharp.shape[1] - 1.0)
    return int(row), int(column)


@compiled
def doubt_at(radio: RadioMap, x: float, y: float) -> float:
    """How far off the map itself may be. No number of readings brings this below the best."""
    row, column = _cell(radio, x, y)
    total, weight = radio.broad[row, column, -1]
    return math.sqrt(total / weight) if weight > _TRACE else 0.0


@compiled
def write(radio: RadioMap, x: float, y: float, variance: float, leg: Leg, gain: float) -> None:
    """`variance` is that of the place along each axis, and `gain` that of the receiver."""
    count = len(leg.packets)
    values, weights = np.full(count + 1, variance), np.full(count + 1, _SURE / (_SURE + variance))
    for beacon in range(count):
        values[beacon] = leg.strengths[beacon] - gain
        weights[beacon] *= leg.packets[beacon] / (leg.packets[beacon] + _FADING / _FLUTTER)
    x, y = (x - radio.left) / _SIZE, (y - radio.bottom) / _SIZE
    _spread(radio.sharp, x, y, _SHARP**2 + variance / 2, values, weights, _FULL)
    _spread(radio.broad, x, y, _BROAD**2 + variance, values, weights, 10 * _FULL)


@compiled
def _spread(
    layer: Singles,
    x: float,
    y: float,
    variance: float,
    values: Floats,
    weights: Floats,
    full: float,
) -> None:
    reach = min(2.5 * math.sqrt(variance), _WIDEST) / _SIZE
    for row in range(max(int(y - reach), 0), min(int(y + reach) + 1, layer.shape[0])):
        for column in range(max(int(x - reach), 0), min(int(x + reach) + 1, layer.shape[1])):
            square = (row + 0.5 - y) ** 2 + (column + 0.5 - x) ** 2
            if square > reach**2:
                continue
            share = bell_curve(square * _SIZE**2 / variance)
            for entry in range(layer.shape[2]):
                added, held = share * weights[entry], layer[row, column, entry, 1]
                kept = 1 - added / full if held > full else 1.0
                total = kept * layer[row, column, entry, 0] + added * values[entry]
                layer[row, column, entry, 0], layer[row, column, entry, 1] = (
                    total,
                    kept * held + added,
                )


@compiled
def judge(radio: RadioMap, places: Floats, leg: Leg, gain: float, gain_variance: float) -> Floats:
    """Rows of: the log likelihood of a reading at each place, the error in the gain that it
    suggests there, and the inverse variance of that. Unheard and unmapped beacons say nothing.
    """
    verdicts = np.zeros((3, places.shape[1]))
    middle = radio.broad[_cell(radio, places[0].mean(), places[1].mean())]
    usable = np.flatnonzero((leg.packets > 0) & (middle[:-1, 1] > _TRACE))
    cells, firsts = np.full(_MEMO**2, -1), np.empty(_MEMO**2, np.int64)
    for i in range(places.shape[1] if len(usable) else 0):
        row, column = _cell(radio, places[0, i], places[1, i])
        slot, cell = row % _MEMO * _MEMO + column % _MEMO, row * radio.sharp.shape[1] + column
        if cells[slot] == cell:
            for k in range(3):
                verdicts[k, i] = verdicts[k, firsts[slot]]
            continue
        cells[slot], firsts[slot] = cell, i
        squares = shift = information = 0.0
        volume = 1.0
        for b in usable:
            near, wide = radio.sharp[row, column, b, 1] + 1, radio.broad[row, column, b, 1] + _TRACE
            trend = (radio.broad[row, column, b, 0] + _TRACE * middle[b, 0] / middle[b, 1]) / wide
            residual = leg.strengths[b] - gain - (radio.sharp[row, column, b, 0] + trend) / near
            variance = _FLUTTER + _FADING / leg.packets[b] + _SHADOWING / near
            variance += _IGNORANCE / (wide + 0.05)
            squares += residual**2 / variance
            shift += residual / variance
            information += 1 / variance
            volume *= variance
        # An error in the gain moves all beacons alike, and is integrated out.
        squares -= shift**2 / (information + 1 / gain_variance)
        verdicts[0, i] = -0.5 * (squares + math.log(volume * (1 + information * gain_variance)))
        verdicts[1, i], verdicts[2, i] = shift / information, information
    return verdicts
