"""Steps from an IMU alone: distance from a model, heading from the gyro. It is causal."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lodenav_ahrs.calibration import ImuCalibration
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import Imu
from lodenav_core.stamps import SECOND
from lodenav_inertial.dead_reckoning import Step
from lodenav_inertial.forest.steps import ForestSteps
from lodenav_inertial.model import InertialModel
from lodenav_inertial.network_steps import NetworkSteps
from lodenav_inertial.resampling import RATE, Resampler, Row
from lodenav_inertial.settings import LearnedSpeedSettings
from lodenav_inertial.ticks import Ticks, TickStream

_STRANGENESS = 4.0  # widens the speed's deviation on unfamiliar input
_SLOWEST_SENSOR = 0.7  # of the training rate; below it, vibration that the model needs is gone


class LearnedSpeed:
    def __init__(
        self,
        model: InertialModel,
        settings: LearnedSpeedSettings | None = None,
        calibration: ImuCalibration | None = None,
    ) -> None:
        settings, self._model = settings or LearnedSpeedSettings(), model
        kind = ForestSteps if settings.method == "forest" else NetworkSteps
        self._stepper = kind(model, settings)
        self._stream = TickStream(calibration, learn_bias=True, remove_bias=kind.removes_bias)
        self.attitude = self._stream.attitude
        self.attitude.rest.largest_bias = kind.largest_bias
        self._grid: Resampler | None = None
        self._pending: list[Row] = []
        self._latest = Step(0, 0.0, Pose())

    @property
    def doubt(self) -> str | None:
        """Why the model should not be trusted on this input, if so."""
        rate, trained = self.attitude.screen.rate, self._model.sensor_rate
        if self._stepper.tick > 2 * RATE and rate < _SLOWEST_SENSOR * min(trained, RATE):
            return (
                f"the IMU data is unlike the model's training data: it was resampled from "
                f"under {_SLOWEST_SENSOR:.0%} of their {trained:.0f} Hz"
            )
        return self._stepper.familiarity.complaint

    def add(self, sample: Imu) -> list[Step]:
        """The steps that this raw reading completes. The very first has no length."""
        ticks = self._stream.add(sample)
        return list(self._take(ticks)) if ticks else []

    def add_block(self, stamps: NDArray[np.int64], readings: Floats) -> Iterator[Step]:
        """`add` for rows of accel and gyro, many times faster. Read it to its end."""
        for ticks in self._stream.add_block(stamps, readings):
            yield from self._take(ticks)

    def finish(self) -> list[Step]:
        """Ends the log with a step to its last reading, at the speed of the step before."""
        latest, stream = self._latest, self._stream
        if not self._stepper.tick or (seconds := (stream.stamp - latest.stamp) / SECOND) <= 0:
            return []
        rate = (stream.heading - self._stepper.heading) / seconds if any(latest.velocity) else 0.0
        velocity = latest.velocity._replace(yaw=rate)
        self._latest = replace(latest, stamp=stream.stamp, seconds=seconds, velocity=velocity)
        return [self._latest]

    def _take(self, ticks: Ticks) -> Iterator[Step]:
        if ticks.grid is not self._grid:
            yield self._begin(ticks.grid)
        rows = ticks.rows
        if isinstance(rows, list):
            self._pending += rows
            if len(self._pending) < self._stepper.wanted:
                return
            rows = np.array(self._pending)
        elif self._pending:
            rows = np.vstack([self._pending, rows])
        self._pending = []
        for step in self._stepper.take(rows, ticks.grid.stamp_of, bias_known=ticks.bias_known):
            if self.doubt and not step.is_guess:
                step = replace(step, speed_deviation=step.speed_deviation * _STRANGENESS)
            self._latest = step
            yield step

    def _begin(self, grid: Resampler) -> Step:
        stamp = grid.stamp_of(0)
        missing = (stamp - self._latest.stamp) / SECOND if self.attitude.screen.gap else 0.0
        self._grid, self._pending = grid, []
        self._stepper.restart()
        self._latest = Step.unknown(stamp, missing) if missing else Step(stamp, 0.0, Pose())
        return self._latest
