"""Compiles hot loops, and the arithmetic that keeps them on the processor's vector units.

Numba's cache does not notice edits here: delete the callers' __pycache__ after one.
"""

import logging
import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np

_F = TypeVar("_F", bound=Callable[..., Any])

# Reordering is what vectorises sums. NaN and infinity keep their meaning.
_REORDER = {"reassoc", "contract", "arcp", "nsz"}


def compiled(function: _F) -> _F:
    return _cached(function, fastmath=_REORDER)


def inlined(function: _F) -> _F:
    """For helpers of compiled loops."""
    return cast(_F, numba.njit(inline="always", fastmath=_REORDER, error_model="numpy")(function))


def in_place(function: _F) -> _F:
    """For functions that create no array. Counting references would cost more than their work."""
    return _cached(function, forceinline=True, _nrt=False)


def _cached(function: _F, **options: Any) -> _F:
    try:
        return cast(_F, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:
        _warn_of_no_cache()
        return cast(_F, numba.njit(error_model="numpy", **options)(function))


@cache  # once
def _warn_of_no_cache() -> None:
    logging.getLogger(__name__).warning(
        "No folder for compiled code can be written, so each start is slow. Set NUMBA_CACHE_DIR."
    )


@inlined
def wrapped(angle: float) -> float:
    return float(angle - math.tau * np.floor(angle / math.tau + 0.5))


@inlined
def cos_sin(angle: float) -> tuple[float, float]:
    """Within 1e-8. The library's functions would stop a loop from being vectorised."""
    quarter = wrapped(angle) / 4
    q2 = quarter * quarter
    sin = quarter * (1 - q2 / 6 * (1 - q2 / 20 * (1 - q2 / 42 * (1 - q2 / 72 * (1 - q2 / 110)))))
    cos = 1 - q2 / 2 * (1 - q2 / 12 * (1 - q2 / 30 * (1 - q2 / 56 * (1 - q2 / 90))))
    cos, sin = cos * cos - sin * sin, 2 * sin * cos
    return cos * cos - sin * sin, 2 * sin * cos


def draw_key(rng: np.random.Generator) -> np.uint64:
    """One draw from the caller's generator, which stands for a whole loop's random numbers."""
    return np.uint64(rng.bit_generator.random_raw())


@inlined
def _random_bits(key: np.uint64, index: int) -> np.uint64:
    """SplitMix64 (Steele, Lea and Flood, 2014): any element, with no state to carry."""
    bits = key + np.uint64(index) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def uniform(key: np.uint64, index: int) -> float:
    return float(np.int32(_random_bits(key, index) >> np.uint64(33))) / 2.0**31


@inlined
def bell(key: np.uint64, index: int) -> float:
    """Mean 0 and variance 1: four uniform numbers summed, near enough normal for noise."""
    bits = _random_bits(key, index)
    mask = np.uint64(0x0000FFFF0000FFFF)
    pairs = (bits & mask) + ((bits >> np.uint64(16)) & mask)
    total = np.int32((pairs + (pairs >> np.uint64(32))) & np.uint64(0x7FFFFFFF))
    return (float(total) - 2 * 65535) * (math.sqrt(3.0) / 65536)
