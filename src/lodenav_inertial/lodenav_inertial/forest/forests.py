"""The three forests of a model's folder."""

from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lodenav_core.errors import InputError
from lodenav_core.model_folder import open_network
from lodenav_core.pose import Floats
from lodenav_inertial.forest.features import COUNT

FILES = {name: f"forest_{name}.onnx" for name in ("speed", "stillness", "heading")}


class Mode(IntEnum):
    MOVING = 0
    STILL = 1
    TURNING = 2  # on the spot


class Verdicts(NamedTuple):
    """For each window."""

    speeds: Floats
    deviations: Floats
    modes: NDArray[np.intp]
    corrections: Floats  # from the gyro's heading to the direction of travel


class Forests:
    def __init__(self, folder: Path, deviation_scale: float, bias_deviation: float) -> None:
        self.bias_deviation = bias_deviation  # of the turn rate, once the bias has been measured
        self._deviation_scale = deviation_scale
        self._sessions = [open_network(folder / file) for file in FILES.values()]
        try:
            self(np.zeros((1, COUNT)))
        except Exception as error:  # ONNX Runtime's errors share no narrower base
            raise InputError(f"{folder} does not hold Lodenav's forests: {error}") from None

    def __call__(self, features: Floats) -> Verdicts:
        inputs = {"features": features.astype(np.float32)}
        speeds, votes, corrections = (
            each.run(None, inputs)[0].astype(np.float64) for each in self._sessions
        )
        # How far the trees disagree is the measure of doubt.
        deviations = np.maximum(speeds.std(axis=1), 1e-6) * self._deviation_scale
        modes = votes.reshape(len(features), len(Mode)).argmax(axis=1)
        return Verdicts(speeds.mean(axis=1), deviations, modes, corrections.mean(axis=1))
