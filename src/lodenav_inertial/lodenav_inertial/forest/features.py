"""The 60 features of a one-second window."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lodenav_core.pose import Floats
from lodenav_inertial.resampling import RATE

WINDOW, HOP = RATE, RATE // 2  # in ticks
MARGIN = (WINDOW - HOP) // 2  # a window speaks for the hop in its middle
COUNT = 60

_PAIRS = np.triu_indices(6, 1)
_FLAT = 1e-9  # a deviation below which a signal has no shape


def windows_of(readings: Floats) -> Floats:
    """[window, axis, tick], from rows of ticks. There must be one whole window."""
    return sliding_window_view(readings, WINDOW, axis=0)[::HOP]


def features_of(windows: Floats) -> Floats:
    """Six each of mean, variance, skewness and kurtosis; 15 correlations; six each of range,
    mean absolute deviation and interquartile range; and the energy of each axis of the gyro."""
    windows = np.ascontiguousarray(windows)
    means = windows.mean(axis=2)
    centred = windows - means[..., None]
    products = centred @ centred.transpose(0, 2, 1) / WINDOW
    variances = np.diagonal(products, axis1=1, axis2=2)
    scales = 1 / np.maximum(np.sqrt(variances), _FLAT) * (variances > _FLAT**2)
    squares, ordered = centred * centred, np.sort(windows, axis=2)
    return np.hstack(
        [
            means,
            variances,
            np.einsum("wat,wat->wa", squares, centred) / WINDOW * scales**3,
            np.einsum("wat,wat->wa", squares, squares) / WINDOW * scales**4,
            (products * scales[:, :, None] * scales[:, None, :])[:, *_PAIRS],
            ordered[..., -1] - ordered[..., 0],
            np.abs(centred).mean(axis=2),
            _quartile(ordered, 3) - _quartile(ordered, 1),
            (variances + means**2)[:, 3:],
        ]
    )


def _quartile(ordered: Floats, which: int) -> Floats:
    return ordered[..., which * WINDOW // 4 - 1 : which * WINDOW // 4 + 1].mean(axis=2)
