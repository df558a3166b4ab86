"""/tf and /tf_static, without tf2_ros."""

from collections.abc import Callable

from rclpy.node import Node

from lodenav_core.from_messages import transform_from
from lodenav_core.samples import FrameTransform
from lodenav_ros import qos
from lodenav_ros.messages import build
from tf2_msgs.msg import TFMessage


def listen_to_transforms(node: Node, receive: Callable[[FrameTransform], None]) -> None:
    def unpack(message: TFMessage, *, static: bool) -> None:
        for transform in message.transforms:
            receive(transform_from(transform, static=static))

    node.create_subscription(TFMessage, "/tf", lambda m: unpack(m, static=False), qos.RELIABLE)
    node.create_subscription(
        TFMessage, "/tf_static", lambda m: unpack(m, static=True), qos.LATCHED_HISTORY
    )


class TransformBroadcaster:
    def __init__(self, node: Node) -> None:
        self._publisher = node.create_publisher(TFMessage, "/tf", qos.RELIABLE)

    def send(self, transform: FrameTransform) -> None:
        self._publisher.publish(build.transforms([transform]))
