"""The emergency stop's latch, of which the safety node and the navigator each keep a copy.

Whichever of them is restarted learns from the other that the robot was stopped.
"""

from collections.abc import Callable

from rclpy.node import Node
from std_msgs.msg import Bool

from lodenav_ros import qos

# A topic each: a copy that heard itself could echo a stop and its release for ever.
ORIGINAL, COPY = "emergency_latched", "navigator/emergency_latched"


class SharedLatch:
    def __init__(self, node: Node, topic: str, receive: Callable[[bool], None]) -> None:
        self._shared = False
        self._publisher = node.create_publisher(Bool, topic, qos.LATCHED)
        other = COPY if topic == ORIGINAL else ORIGINAL
        node.create_subscription(Bool, other, lambda m: receive(m.data), qos.LATCHED)

    def share(self, latched: bool) -> None:
        """Only changes are sent, so a node that has just started cannot undo a stop."""
        if latched != self._shared:
            self._shared = latched
            self._publisher.publish(Bool(data=latched))
