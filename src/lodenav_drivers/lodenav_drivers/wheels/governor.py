"""What each wheel may be told. When in doubt, that is to stop."""

import math

from lodenav_core.robot import Velocity
from lodenav_core.stamps import SECOND
from lodenav_drivers.settings import BaseSettings
from lodenav_drivers.wheels.odometry import Pair, WheelState

STOP = 0.0, 0.0

_STALL_SECONDS, _LEAST_STALL_DISTANCE = 1.0, 0.03
_RESPONSE_SHARE, _RESPONSE_GAIN = 0.1, 0.05  # of the target; in m/s
_RELEASE_SECONDS = 1.0


class Governor:
    def __init__(self, settings: BaseSettings) -> None:
        self.stalled = ""  # the wheel that did not follow
        self._settings = settings
        self._command: tuple[int, Pair] | None = None
        self._targets: Pair = STOP
        self._updated = self._last_wish = 0
        self._watches = {side: _StallWatch(settings.stall_distance) for side in ("left", "right")}

    def command(self, stamp: int, velocity: Velocity) -> None:
        """Another thread may call this."""
        half = velocity.turn * self._settings.track / 2
        left, right = velocity.speed - half, velocity.speed + half
        if not (math.isfinite(left) and math.isfinite(right)):
            left, right = STOP
        excess = max(abs(left), abs(right), self._settings.max_wheel_speed)
        share = self._settings.max_wheel_speed / excess
        self._command = stamp, (left * share, right * share)

    def targets(self, now: int, feedback: WheelState | None) -> Pair:
        """In m/s, given the latest state of the wheels, or None if they must not move."""
        settings, command, wish = self._settings, self._command, STOP
        seconds, self._updated = (now - self._updated) / SECOND, now
        if command and now - command[0] <= settings.command_timeout * SECOND:
            wish = command[1]
        if wish != STOP:
            self._last_wish = now
        elif now - self._last_wish > _RELEASE_SECONDS * SECOND:
            self.stalled = ""
        # After a long delay of our own, the controller has stopped by itself.
        age = max((now - feedback.stamp) / SECOND, seconds) if feedback else math.inf
        if age > settings.feedback_timeout:
            wish = self._targets = STOP
        speeds = feedback.speeds if feedback else STOP
        for index, (side, watch) in enumerate(self._watches.items()):
            if watch.has_stalled(self._targets[index], speeds[index], seconds):
                self.stalled = side
        self._targets = STOP if self.stalled else self._ramped(wish, seconds)
        return self._targets

    def _ramped(self, wish: Pair, seconds: float) -> Pair:
        """Slowing down is immediate. From rest, the robot gathers speed along the wished arc."""
        left, right = (
            min(max(before, min(wanted, 0.0)), max(wanted, 0.0))
            for before, wanted in zip(self._targets, wish, strict=True)
        )
        most = self._settings.max_wheel_acceleration * max(seconds, 0)
        gain = max(abs(wish[0] - left), abs(wish[1] - right))
        if gain <= most:
            return wish
        return left + (wish[0] - left) * most / gain, right + (wish[1] - right) * most / gain


class _StallWatch:
    """With a broken or reversed encoder, any PID would run its wheel up to full power."""

    def __init__(self, distance: float) -> None:
        self._distance, self._direction = distance, 0
        self._best = self._missed = self._seconds = 0.0

    def has_stalled(self, target: float, speed: float, seconds: float) -> bool:
        direction = (target > 0) - (target < 0)
        along = speed * direction
        follows = along >= _RESPONSE_SHARE * abs(target)
        gaining = along > self._best + _RESPONSE_GAIN  # as when braking out of a move the other way
        if follows or gaining or direction != self._direction:
            self._direction, self._best, self._missed, self._seconds = direction, along, 0.0, 0.0
            return False
        self._missed, self._seconds = self._missed + abs(target) * seconds, self._seconds + seconds
        slow = self._seconds > _STALL_SECONDS and self._missed > _LEAST_STALL_DISTANCE
        return slow or self._missed > self._distance
