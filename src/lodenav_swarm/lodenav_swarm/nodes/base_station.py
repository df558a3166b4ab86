"""The base station of a swarm."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lodenav_interfaces.msg import FlyerCommand, FlyerReport
from nav_msgs.msg import OccupancyGrid
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy
from visualization_msgs.msg import MarkerArray

from lodenav_core.errors import InputError
from lodenav_core.from_messages import frame_from
from lodenav_core.transform import Transform
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node
from lodenav_swarm.base_station import BaseStation
from lodenav_swarm.guide import Mode
from lodenav_swarm.messages import MAX_VEHICLES
from lodenav_swarm.mission import mission_plan
from lodenav_swarm.nodes import link
from lodenav_swarm.nodes.markers import swarm_markers
from lodenav_swarm.settings import BaseStationSettings
from lodenav_swarm.warm_up import warm_up

_ONE_FROM_EACH = QoSProfile(depth=MAX_VEHICLES, reliability=ReliabilityPolicy.BEST_EFFORT)


class BaseStationNode(LodenavNode[BaseStationSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("base_station", BaseStationSettings(), **options)
        settings = self.settings
        if not settings.map:
            raise InputError("the base station needs a map: set 'map'")
        self._plan = mission_plan(settings.map, settings.entrance)
        self._base = BaseStation(self._plan, settings, np.random.default_rng(settings.seed))
        warm_up(settings.strategy)
        self._outlets: dict[int, tuple[Any, Any]] = {}
        self._map = self.create_publisher(OccupancyGrid, "map", qos.LATCHED)
        self._map.publish(build.grid_map(self.now(), settings.global_frame_id, self._plan.building))
        self._markers = self.create_publisher(MarkerArray, "swarm/markers", 1)
        self.create_subscription(FlyerReport, link.REPORTS, self._on_report, _ONE_FROM_EACH)
        self.create_subscription(PoseStamped, "goal_pose", self._on_goal, 1)
        self.create_steady_timer(1.0, self._look_around)

    def apply_settings(self, settings: BaseStationSettings) -> None:
        self._base.configure(settings)

    def health(self) -> Health:
        modes = self._base.modes()
        values = {str(mode): count for mode, count in modes.items()}
        values |= {"arrived": self._base.arrivals, "refused reports": self._base.refused}
        if not modes:
            return Health("warn", "Waiting for vehicles")
        if silent := modes[Mode.SILENT]:
            return Health("warn", f"Silent: {silent} of {modes.total()} vehicles", values)
        if modes[Mode.DISPERSING]:
            return Health("ok", "The beacons are spreading out", values)
        if modes[Mode.WAITING]:
            return Health("ok", "Flyers are waiting for beacons, a compass or a goal", values)
        return Health("ok", f"Flyers that have arrived: {self._base.arrivals}", values)

    def _on_report(self, message: Any) -> None:
        number, now = message.vehicle, self.now()
        if not (command := self._base.add(now, link.report_from(message))):
            return
        if number not in self._outlets:
            pose_topic = f"swarm/vehicle_{number}/pose"
            self._outlets[number] = (
                self.create_publisher(FlyerCommand, link.command_topic(number), qos.NEWEST),
                self.create_publisher(PoseWithCovarianceStamped, pose_topic, 1),
            )
        commands, poses = self._outlets[number]
        commands.publish(link.command_message(command))
        if poses.get_subscription_count() and (status := self._base.status(number)).pose:
            frame, pose = self.settings.global_frame_id, Transform.from_pose(status.pose)
            poses.publish(build.pose_with_covariance(now, frame, pose, status.covariance))

    def _on_goal(self, message: Any) -> None:
        """It takes the place of the shared goals. Vehicles with their own keep them."""
        if frame_from(message.header.frame_id) not in ("", self.settings.global_frame_id):
            self.get_logger().warning(f"A goal must be in '{self.settings.global_frame_id}'.")
            return
        goals = [f"{number}: {x} {y}" for number, (x, y) in self._base.goals.own.items()]
        goals.append(f"{message.pose.position.x} {message.pose.position.y}")
        (result,) = self.set_parameters([Parameter("goals", value=", ".join(goals))])
        if not result.successful:
            self.get_logger().warning(f"The goal is refused: {result.reason}.")

    def _look_around(self) -> None:
        self._base.watch(now := self.now())
        if self._markers.get_subscription_count():
            header = build.header(now, self.settings.global_frame_id)
            self._markers.publish(swarm_markers(header, self._base, self._plan))


def main() -> None:
    run_node(BaseStationNode)


if __name__ == "__main__":
    main()
