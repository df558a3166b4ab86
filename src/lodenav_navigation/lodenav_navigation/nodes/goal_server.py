"""The `navigate` action, with one goal under way at a time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from lodenav_interfaces.action import Navigate
from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
from std_msgs.msg import String

from lodenav_ros import qos

_SILENCE_SECONDS = 2.0


class GoalServer(ActionServer):  # type: ignore[misc]
    """rclpy expects a callback that lasts as long as its goal, and an executor that waits for
    one polls it with a whole core. So here that callback is only started once the goal has ended.
    """

    def __init__(self, node: Node, begin: Callable[[Navigate.Goal], str]) -> None:
        """`begin` gives the reason if it refuses a goal. Otherwise it must `end` the one before."""
        self.goal: Any = None  # the handle of the one under way
        self._begin = begin
        self._heartbeat: float | None = None
        self._announced = ""  # a heartbeat may come before its goal
        node.create_subscription(String, "goal_heartbeat", self._on_heartbeat, qos.RELIABLE)
        super().__init__(
            node, Navigate, "navigate", _conclude, cancel_callback=lambda _: CancelResponse.ACCEPT
        )

    def notify_execute(self, goal_handle: Any, execute_callback: object) -> None:
        if reason := self._begin(goal_handle.request):
            super().notify_execute(goal_handle, partial(_conclude, reason=reason))
        else:
            self.goal, self._heartbeat = goal_handle, None
            self._on_heartbeat(String(data=self._announced))

    @property
    def withdrawal(self) -> str:
        """Why the goal under way is no longer wanted, if it is not."""
        if self.goal and self.goal.is_cancel_requested:
            return "cancelled"
        if self.goal and self._heartbeat and time.monotonic() > self._heartbeat + _SILENCE_SECONDS:
            return "whoever sent the goal has gone silent"
        return ""

    def end(self, reason: str) -> None:
        """With no reason, the goal has been reached."""
        if self.goal:
            super().notify_execute(self.goal, partial(_conclude, reason=reason))
            self.goal = None

    def _on_heartbeat(self, message: String) -> None:
        if self.goal and message.data == bytes(self.goal.goal_id.uuid).hex():
            self._heartbeat = time.monotonic()
        else:
            self._announced = message.data


def _conclude(handle: Any, reason: str = "") -> Navigate.Result:
    if handle.is_cancel_requested:
        handle.canceled()
    elif reason:
        handle.abort()
    else:
        handle.succeed()
    return Navigate.Result(reason=reason)
