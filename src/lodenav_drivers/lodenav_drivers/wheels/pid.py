"""One wheel's speed, held by a share of full power from -1 to 1."""

from lodenav_drivers.settings import BaseSettings


class WheelPid:
    def __init__(self) -> None:
        self._integral = 0.0
        self._measured: float | None = None

    def power(
        self, settings: BaseSettings, target: float, measured: float, seconds: float
    ) -> float:
        """Feed-forward does most of the work, so the gains need only make up for load."""
        before, self._measured = self._measured, measured
        error = target - measured
        power = target / settings.full_power_speed + settings.kp * error
        if before is not None and seconds > 0:  # of the wheel alone: a new target gives no kick
            power -= settings.kd * (measured - before) / seconds
        # Against windup, it grows no further than to where the output saturates.
        lowest, highest = min(-1 - power, self._integral), max(1 - power, self._integral)
        grown = self._integral + settings.ki * error * seconds
        self._integral = min(max(grown, lowest, -1.0), highest, 1.0)
        return min(max(power + self._integral, -1.0), 1.0)
