"""Simulated flyers, each on the topics that a real one offers. It publishes /clock."""

from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped, Twist
from lodenav_interfaces.msg import BeaconPackets, FlyerState
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, Imu
from std_msgs.msg import Bool
from visualization_msgs.msg import Marker

from lodenav_core.grid_map import GridMap
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform
from lodenav_core.stamps import SECOND
from lodenav_core.transform import Transform
from lodenav_ros import qos
from lodenav_ros.maps import listen_to_map
from lodenav_ros.messages import build
from lodenav_ros.node import Health, LodenavNode
from lodenav_ros.spin import run_node
from lodenav_sim.flyer_settings import FlyerSimulatorSettings
from lodenav_sim.flyers import PACKETS_PER_SECOND, Airspace, Flyer, warm_up

_TICKS = PACKETS_PER_SECOND  # in a second, so that each brings one packet from each beacon
_COMMAND_TICKS = 5  # without a new command, a flyer hovers after this many
_OUTPUTS = {
    "odom": Odometry,
    "imu/data": Imu,
    "bumper": Bool,
    "beacon_packets": BeaconPackets,
    "battery_state": BatteryState,
    "true_pose": PoseStamped,
}


class _Driver:
    def __init__(self, node: Node, airspace: Airspace, number: int) -> None:
        self.flyer, self._airspace = Flyer(airspace, number), airspace
        self._state, self._lives = FlyerState.WAITING, 0
        self._velocity, self._fresh_for = (0.0, 0.0), 0
        home = f"vehicle_{number}"
        self._out = {
            name: node.create_publisher(kind, f"{home}/{name}", qos.SENSOR)
            for name, kind in _OUTPUTS.items()
        }
        node.create_subscription(Twist, f"{home}/cmd_vel", self._on_velocity, qos.NEWEST)
        node.create_subscription(FlyerState, f"{home}/flight_state", self._on_state, qos.LATCHED)

    def advance(self, tick: int) -> None:
        flyer, stamp, bumps = self.flyer, tick * SECOND // _TICKS, self.flyer.bumps
        self._fresh_for -= 1
        turn, speed = self._velocity if self._fresh_for >= 0 else (0.0, 0.0)
        heard = flyer.advance(turn / _TICKS, speed / _TICKS, 1 / _TICKS)
        if flyer.bumps > bumps:
            self._out["bumper"].publish(Bool(data=True))
        if flyer.airborne and len(senders := np.flatnonzero(heard.packets)):
            strengths = np.minimum(heard.totals[senders], -1).astype(int).tolist()
            packets = BeaconPackets(beacons=senders.tolist(), strengths=strengths)
            self._out["beacon_packets"].publish(packets)
        if tick % _TICKS == 0:
            self._out["battery_state"].publish(BatteryState(percentage=flyer.battery))
            compass = _stamped(stamp, "base_link", Pose(yaw=flyer.compass))
            imu = Imu(header=compass.header, orientation=compass.pose.orientation)
            imu.angular_velocity_covariance[0] = imu.linear_acceleration_covariance[0] = -1
            self._out["imu/data"].publish(imu)
        if flyer.airborne or tick % (_TICKS // 2) == 0:
            moved = FrameTransform(stamp, "odom", "base_link", Transform.from_pose(flyer.odometry))
            self._out["odom"].publish(build.odometry(moved, None, build.twist(Pose(), None)))
            if self._out["true_pose"].get_subscription_count():
                self._out["true_pose"].publish(_stamped(stamp, "map", flyer.pose))

    def _on_velocity(self, twist: Any) -> None:
        if abs(twist.angular.z) + abs(twist.linear.x) < 100:
            self._velocity, self._fresh_for = (twist.angular.z, twist.linear.x), _COMMAND_TICKS

    def _on_state(self, message: Any) -> None:
        number = self.flyer.number
        if message.state == FlyerState.WAITING != self._state:  # a new flyer, at the entrance
            self._lives += 1
            self.flyer = Flyer(self._airspace, number, self._lives)
        self._state, self.flyer.airborne = message.state, message.state == FlyerState.FLYING
        if message.state == FlyerState.BEACON:
            self._airspace.radio.switch_on(number, self.flyer.pose)
        else:
            self._airspace.radio.switch_off(number)


class FlyerSimulatorNode(LodenavNode[FlyerSimulatorSettings]):
    def __init__(self, **options: Any) -> None:
        super().__init__("flyer_simulator", FlyerSimulatorSettings(), **options)
        warm_up()
        self._drivers: list[_Driver] = []
        self._tick_count = 0
        self._clock_out = self.create_publisher(Clock, "/clock", 10)
        self._marker = self.create_publisher(Marker, "sim/flyers", 1)
        listen_to_map(self, "map", self._on_map)
        self.create_steady_timer(1 / _TICKS / self.settings.rate, self._advance)

    def health(self) -> Health:
        if not self._drivers:
            return Health("warn", "Waiting for the base station's map")
        return Health("ok", "Simulating", {"bumps": sum(d.flyer.bumps for d in self._drivers)})

    def _on_map(self, grid: GridMap) -> None:
        if not self._drivers:
            settings, start = self.settings, self.settings.initial_pose
            airspace = Airspace(grid, (start.x, start.y), settings, settings.seed)
            airspace.furnish([])
            self._drivers = [_Driver(self, airspace, n) for n in range(settings.vehicles)]

    def _advance(self) -> None:
        if not self._drivers:
            return
        self._tick_count += 1
        stamp = self._tick_count * SECOND // _TICKS
        self._clock_out.publish(Clock(clock=build.time(stamp)))
        for driver in self._drivers:
            driver.advance(self._tick_count)
        if self._marker.get_subscription_count():
            marker = Marker(header=build.header(stamp, "map"), type=Marker.SPHERE_LIST)
            marker.points = [Point(x=d.flyer.pose.x, y=d.flyer.pose.y) for d in self._drivers]
            marker.scale.x = marker.scale.y = marker.scale.z = 0.3
            marker.color.a = marker.pose.orientation.w = 1.0
            self._marker.publish(marker)


def _stamped(stamp: int, frame: str, pose: Pose) -> Any:
    return build.pose_stamped(stamp, frame, Transform.from_pose(pose))


def main() -> None:
    run_node(FlyerSimulatorNode)


if __name__ == "__main__":
    main()
