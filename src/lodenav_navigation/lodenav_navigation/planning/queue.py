"""A binary heap of cells whose two-part keys can change. For compiled code."""

import numpy as np
from numpy.typing import NDArray

from lodenav_core.compiled import in_place

Integers = NDArray[np.int64]
Places = NDArray[np.int32]

# `heap` has rows of first key, second key and cell, from row 1; row 0 starts with their count.
# `places` has each cell's row, or 0.


@in_place
def put(heap: Integers, places: Places, cell: int, first: int, second: int) -> None:
    row = np.int64(places[cell])
    if row == 0:
        heap[0, 0] += 1
        row = heap[0, 0]
    _settle(heap, places, row, cell, first, second)


@in_place
def remove(heap: Integers, places: Places, cell: int) -> None:
    row, last = np.int64(places[cell]), heap[0, 0]
    if row:
        places[cell], heap[0, 0] = 0, last - 1
        if row != last:
            _settle(heap, places, row, heap[last, 2], heap[last, 0], heap[last, 1])


@in_place
def precedes(first: int, second: int, other_first: int, other_second: int) -> bool:
    return (first < other_first) | ((first == other_first) & (second < other_second))


@in_place
def _settle(
    heap: Integers, places: Places, row: np.int64, cell: int, first: int, second: int
) -> None:
    while row > 1 and precedes(first, second, heap[row >> 1, 0], heap[row >> 1, 1]):
        row = _pull(heap, places, row, row >> 1)
    while 2 * row <= heap[0, 0]:
        child = 2 * row
        if child < heap[0, 0]:
            child += precedes(
                heap[child + 1, 0], heap[child + 1, 1], heap[child, 0], heap[child, 1]
            )
        if not precedes(heap[child, 0], heap[child, 1], first, second):
            break
        row = _pull(heap, places, row, child)
    heap[row, 0], heap[row, 1], heap[row, 2], places[cell] = first, second, cell, row


@in_place
def _pull(heap: Integers, places: Places, hole: np.int64, row: np.int64) -> np.int64:
    heap[hole, 0], heap[hole, 1], heap[hole, 2] = heap[row, 0], heap[row, 1], heap[row, 2]
    places[heap[row, 2]] = hole
    return row
