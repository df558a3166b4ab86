"""Publishes a log on ROS topics, with /clock."""

import time
from typing import Any

from rclpy.exceptions import InvalidTopicNameException
from rosgraph_msgs.msg import Clock

from lodenav_core.errors import InputError
from lodenav_core.stamps import SECOND
from lodenav_logs.formats import open_log
from lodenav_logs.log import is_static
from lodenav_logs.playback import CLOCK, Playback, PlayerSettings
from lodenav_ros import qos
from lodenav_ros.messages import build, message_class
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node

_DISCOVERY_SECONDS = 1.0  # for subscribers to connect, and at the end to catch up
_MAX_BURST = 20  # then other nodes in this process get their turn
_MAX_BACKLOG = 0.1  # seconds; a machine that cannot keep up plays slower


class PlayerNode(LodenavNode[PlayerSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("player", PlayerSettings(), **options)
        if not self.settings.log:
            raise InputError("the player needs a log: set 'log'")
        self.finished = False
        self._log = open_log(self.settings.log)
        self._playback = Playback(self._log, self.settings)
        self._outlets: dict[str, Any] = {}
        self._advertise()
        for topic, data in self._playback.static_messages():
            self._outlets[topic].publish(data)
        self._lap = self._playback.lap()
        self._next = next(self._lap, None)
        if self._next is None:
            raise InputError(f"{self.settings.log} has nothing to publish in the time asked for")
        self._position = self._clock_sent = 0
        self._waiting = bool(self.settings.wait_for)
        self._resume_at = time.monotonic() + _DISCOVERY_SECONDS
        self.create_steady_timer(0.005, self._advance)

    def health(self) -> Health:
        if self._waiting:
            return Health("warn", f"Waiting for a subscriber to {self.settings.wait_for}")
        message = f"Playing {self.settings.log}" if self._next else "Finished"
        return Health("ok", message, {"seconds": self._position // SECOND})

    def destroy_node(self) -> None:
        self._log.close()
        super().destroy_node()

    def _advertise(self) -> None:
        logger = self.get_logger()
        if left_out := self._playback.left_out:
            logger.info(f"Left out: {', '.join(left_out)}")
        for topic, kind in list(self._playback.topics.items()):
            latched = is_static(topic) or kind.endswith("/OccupancyGrid")
            try:
                self._outlets[topic] = self.create_publisher(
                    message_class(kind), topic, qos.LATCHED if latched else qos.RELIABLE
                )
            except (ImportError, ValueError, InvalidTopicNameException):
                logger.warning(f"Left out {topic}: {kind} is not installed, or the name is invalid")
                self._playback.leave_out(topic)
        recorded = CLOCK in self._playback.topics.values()
        self._clock_outlet = None if recorded else self.create_publisher(Clock, "/clock", 10)

    def _advance(self) -> None:
        now = time.monotonic()
        if self._waiting:
            self._waiting = not self.count_subscribers(self.settings.wait_for)
            self._resume_at = now + _DISCOVERY_SECONDS
        if now < self._resume_at:
            return
        self.finished = self._next is None
        elapsed, self._resume_at = min(now - self._resume_at, _MAX_BACKLOG), now
        self._position += round(elapsed * self.settings.rate * SECOND)
        for _ in range(_MAX_BURST):
            if self._next is None or self._next.due > self._position:
                return
            due, clock, topic, data = self._next
            self._send_clock(clock)
            self._outlets[topic].publish(data)
            self._next = next(self._lap, None)
            if self._next is None:
                self._end_lap(now)
                return
        self._position = due

    def _send_clock(self, clock: int) -> None:
        if self._clock_outlet and clock != self._clock_sent:
            self._clock_sent = clock
            self._clock_outlet.publish(Clock(clock=build.time(clock)))

    def _end_lap(self, now: float) -> None:
        if self.settings.loop:
            self._lap, self._position = self._playback.lap(), 0
            self._next = next(self._lap, None)
        else:
            self._resume_at = now + _DISCOVERY_SECONDS


def main() -> None:
    run_node(PlayerNode)


if __name__ == "__main__":
    main()
