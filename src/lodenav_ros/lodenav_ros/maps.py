"""A map from a topic, which may hold anything."""

from collections.abc import Callable

from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node

from lodenav_core.errors import InputError
from lodenav_core.from_messages import map_from
from lodenav_core.grid_map import GridMap
from lodenav_ros import qos


def listen_to_map(
    node: Node,
    topic: str,
    receive: Callable[[GridMap], None],
    check: Callable[[OccupancyGrid], None] = lambda _: None,
) -> None:
    """A map that is unfit, or for which a callback raises `InputError`, is only logged."""

    def unpack(message: OccupancyGrid) -> None:
        try:
            check(message)
            receive(map_from(message))
        except InputError as error:
            node.get_logger().error(f"The map was refused: {error}")

    node.create_subscription(OccupancyGrid, topic, unpack, qos.LATCHED)
