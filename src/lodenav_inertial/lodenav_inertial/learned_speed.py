"""Steps from an IMU alone: distance from a network, heading from the gyro. It is causal."""

import math

import numpy as np

from lodenav_ahrs.calibration import ImuCalibration
from lodenav_ahrs.rest import is_quiet
from lodenav_core.pose import Floats, Pose
from lodenav_core.samples import Imu
from lodenav_core.stamps import SECOND
from lodenav_inertial.dead_reckoning import Step
from lodenav_inertial.familiarity import WINDOW_TICKS, Familiarity
from lodenav_inertial.heading import HeadingTracker
from lodenav_inertial.model import InertialModel
from lodenav_inertial.resampling import STEP_SECONDS, STEP_TICKS, Resampler, Row
from lodenav_inertial.settings import LearnedSpeedSettings

_STILL_TICKS = 2 * STEP_TICKS
_STILL_RATE = math.radians(3.0), math.radians(0.5)  # before and after the bias is known
_MEASURED_BIAS_DEVIATION = math.radians(0.1)
_UNKNOWN_BIAS_DEVIATION = math.radians(0.5)
_GYRO_SCALE_ERROR = 0.005
_STRANGENESS = 4.0  # widens the speed's deviation on unfamiliar input
_SLOWEST_SENSOR = 0.7  # of the training rate; below it, vibration that the model needs is gone


class LearnedSpeed:
    def __init__(
        self,
        model: InertialModel,
        settings: LearnedSpeedSettings | None = None,
        calibration: ImuCalibration | None = None,
    ) -> None:
        self._settings = settings = settings or LearnedSpeedSettings()
        self._model, self._network = model, model.network(settings.method)
        self._faithful = settings.method == "dnet"  # the paper has none of our additions
        self._heading = HeadingTracker(calibration, learn_bias=True)
        self.attitude = self._heading.attitude
        self._familiarity = Familiarity(model.input_ranges)
        self._resampler: Resampler | None = None
        self._stamp = self._steps = 0
        self._pending: list[Row] = []
        self._history = np.empty((0, 6))
        self._bias = _LearnedBias()

    @property
    def doubt(self) -> str | None:
        """Why the model should not be trusted on this input, if so."""
        rate, trained = self.attitude.screen.rate, self._model.sensor_rate
        if self._steps > 10 and rate < _SLOWEST_SENSOR * min(trained, 120):
            return (
                f"the IMU data is unlike the model's training data: it was resampled from "
                f"under {_SLOWEST_SENSOR:.0%} of their {trained:.0f} Hz"
            )
        return self._familiarity.complaint

    def add(self, sample: Imu) -> list[Step]:
        """The steps that this raw reading completes: five a second, after one of no length."""
        if (turn := self._heading.add(sample)) is None:
            return []
        row = (*sample.accel, *sample.gyro, turn.heading)
        if self._resampler is None or not turn.seconds:
            return [self._begin(sample.stamp, row)]
        self._pending += self._resampler.add(sample.stamp, row)
        steps = []
        while len(self._pending) > STEP_TICKS:
            rows = np.array(self._pending[: STEP_TICKS + 1])
            del self._pending[:STEP_TICKS]
            self._steps += 1
            self._stamp = self._resampler.stamp_of(self._steps * STEP_TICKS)
            steps.append(self._step(rows[:-1, :6], rows[:, 6] - rows[0, 6]))
        return steps

    def _begin(self, stamp: int, row: Row) -> Step:
        missing = (stamp - self._stamp) / SECOND if self._heading.screen.gap else 0.0
        self._resampler, self._pending = Resampler(stamp, row), []
        self._stamp, self._steps, self._history = stamp, 0, self._history[:0]
        return Step.unknown(stamp, missing) if missing else Step(stamp, 0.0, Pose())

    def _step(self, readings: Floats, headings: Floats) -> Step:
        kept = max(self._network.history, WINDOW_TICKS)
        self._history = np.vstack([self._history, readings])[-kept:]
        turn = float(headings[-1])
        if self._is_still(turn / STEP_SECONDS):
            return Step(self._stamp, STEP_SECONDS, Pose())
        if len(self._history) >= WINDOW_TICKS:
            self._familiarity.add(self._history[-WINDOW_TICKS:])
        speed, deviation, bias = self._network(self._history)
        if not math.isfinite(speed + deviation + bias):
            return Step.unknown(self._stamp, STEP_SECONDS)
        correction, rate_deviation = self._bias_correction(bias)
        rate = (turn - correction) / STEP_SECONDS
        # The robot moved along its mean heading, which in a changing turn is not the middle one.
        slant = float(np.angle(np.exp(1j * headings).sum())) - turn / 2
        return Step(
            self._stamp,
            STEP_SECONDS,
            Pose(speed * math.cos(slant), speed * math.sin(slant), rate),
            deviation * (_STRANGENESS if self.doubt else 1),
            min(math.hypot(rate_deviation, _GYRO_SCALE_ERROR * rate), 0.4),
        )

    def _is_still(self, rate: float) -> bool:
        return (
            self._settings.detect_stillness
            and self._model.quiet_means_still
            and not self._faithful
            and abs(rate) < _STILL_RATE[self.attitude.rest.known]
            and is_quiet(self._history[-_STILL_TICKS:])
        )

    def _bias_correction(self, guess: float) -> tuple[float, float]:
        """What to take off this step's turn, and how uncertain the bias is."""
        if self.attitude.rest.known:
            return 0.0, _MEASURED_BIAS_DEVIATION
        if self._faithful or not self._settings.learned_bias or self._familiarity.complaint:
            return 0.0, _UNKNOWN_BIAS_DEVIATION
        weight = len(self._history) / self._network.history
        return self._bias.correction(guess, weight), self._network.bias_deviation


class _LearnedBias:
    """The mean of all guesses so far. As it improves, the heading catches up on the past too."""

    def __init__(self) -> None:
        self._sum = self._weight = self._seconds = self._applied = 0.0

    def correction(self, guess: float, weight: float) -> float:
        self._sum, self._weight = self._sum + weight * guess, self._weight + weight
        self._seconds += STEP_SECONDS
        before, self._applied = self._applied, self._sum / self._weight * self._seconds
        return self._applied - before
