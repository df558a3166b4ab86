"""Two steps a second from the forests. Each is known a quarter of a second after it ends."""

import cmath
import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lodenav_core.pose import Floats, Pose
from lodenav_inertial.dead_reckoning import Step
from lodenav_inertial.familiarity import WINDOW_TICKS, describe
from lodenav_inertial.forest.features import HOP, MARGIN, WINDOW, features_of, windows_of
from lodenav_inertial.forest.forests import Mode
from lodenav_inertial.model import InertialModel
from lodenav_inertial.resampling import RATE
from lodenav_inertial.settings import LearnedSpeedSettings
from lodenav_inertial.stepper import (
    STILL_RATE,
    UNKNOWN_BIAS_DEVIATION,
    StampOf,
    Stepper,
    rate_deviation,
)


def mean_headings(headings: Floats) -> Floats:
    """Over the middle of each window, on the circle. They are not wrapped."""
    middles = windows_of(headings)[:, MARGIN : MARGIN + HOP + 1]
    turns = middles - middles[:, :1]
    return middles[:, 0] + np.arctan2(np.sin(turns).sum(axis=1), np.cos(turns).sum(axis=1))


class ForestSteps(Stepper):
    removes_bias = True
    largest_bias = math.radians(4.0)  # a BMI160 may have 3°/s even before it warms up

    def __init__(self, model: InertialModel, settings: LearnedSpeedSettings) -> None:
        super().__init__(model, settings)
        self._forests = model.forests()
        self.restart()

    @property
    def wanted(self) -> int:
        return self._used + WINDOW - len(self._ticks)

    def restart(self) -> None:
        self._ticks, self._used, self.tick = np.empty((0, 7)), 0, 0

    def take(self, ticks: Floats, stamp_of: StampOf, *, bias_known: bool) -> Iterator[Step]:
        old = max(self._used + WINDOW - WINDOW_TICKS, 0)
        self._ticks, self._used = np.vstack([self._ticks[old:], ticks]), self._used - old
        if self.wanted > 0:
            return
        fresh, settings = self._ticks[self._used :], self._settings
        verdicts = self._forests(features_of(windows_of(fresh[:, :6])))
        directions = mean_headings(fresh[:, 6]) + verdicts.corrections * settings.correct_heading
        ends = windows_of(fresh[:, 6])[:, MARGIN + HOP]
        bias_deviation = self._forests.bias_deviation if bias_known else UNKNOWN_BIAS_DEVIATION
        rows = np.column_stack([*verdicts[:3], directions, ends]).tolist()
        for (speed, deviation, mode, direction, heading), looks in zip(
            rows, self._looks(len(rows)), strict=True
        ):
            # The first window also speaks for the ticks before its middle.
            span = HOP if self.tick else HOP + MARGIN
            before = self.heading if self.tick else float(fresh[0, 6])
            self._used, self.tick, self.heading = self._used + HOP, self.tick + span, heading
            stamp, seconds = stamp_of(self.tick), span / RATE
            rate = (heading - before) / seconds
            if mode == Mode.MOVING or not settings.detect_stillness:
                if looks is not None:
                    self.familiarity.add_features(looks)
                move = cmath.rect(speed, direction - (before + heading) / 2)
                velocity = Pose(move.real, move.imag, rate)
                yield Step(
                    stamp, seconds, velocity, deviation, rate_deviation(bias_deviation, rate)
                )
            elif mode == Mode.TURNING or abs(rate) > STILL_RATE[bias_known]:
                yield Step(
                    stamp, seconds, Pose(0, 0, rate), 0.0, rate_deviation(bias_deviation, rate)
                )
            else:
                yield Step(stamp, seconds, Pose())

    def _looks(self, count: int) -> list[Floats | None]:
        """What `Familiarity` wants of the two seconds up to each window's end, once there are."""
        starts = self._used + WINDOW - WINDOW_TICKS + HOP * np.arange(count)
        if not len(whole := starts[starts >= 0]):
            return [None] * count
        windows = sliding_window_view(self._ticks[:, :6], (WINDOW_TICKS, 6))[whole, 0]
        return [*[None] * (count - len(whole)), *describe(windows)]
