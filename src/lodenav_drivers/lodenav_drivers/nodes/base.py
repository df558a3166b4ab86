"""Obeys `cmd_vel`, and publishes `odom`, `joint_states` and the transform to the base."""

import time
from dataclasses import replace
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState

from lodenav_core.pose import Pose
from lodenav_core.robot import Velocity
from lodenav_core.samples import FrameTransform
from lodenav_core.transform import Transform
from lodenav_drivers.devices.base import Base
from lodenav_drivers.nodes.driver import DriverNode
from lodenav_drivers.settings import BaseSettings
from lodenav_drivers.wheels.odometry import WheelState
from lodenav_ros import qos
from lodenav_ros.messages import build
from lodenav_ros.node import Health
from lodenav_ros.spin import run_node
from lodenav_ros.tf import TransformBroadcaster
from lodenav_ros.velocity import listen_to_velocity


class BaseDriverNode(DriverNode[BaseSettings, WheelState]):
    def __init__(self, **options: Any) -> None:
        super().__init__("base_driver", BaseSettings(), **options)
        self._base = Base(self.settings)
        self._odometry = self.create_publisher(Odometry, "odom", qos.RELIABLE)
        self._joints = self.create_publisher(JointState, "joint_states", qos.RELIABLE)
        self._broadcaster = TransformBroadcaster(self)
        stamped = self.settings.enable_stamped_cmd_vel
        listen_to_velocity(self, "cmd_vel", self._on_command, stamped=stamped)
        self.connect(self._base)

    def apply_settings(self, settings: BaseSettings) -> None:
        self._base.settings = settings

    def health(self) -> Health:
        health = super().health()
        return replace(
            health, values={**health.values, "counter_resets": self._base.odometry.resets}
        )

    def deliver(self, reading: WheelState) -> None:
        settings, stamp = self.settings, reading.stamp + self.clock_offset
        pose = Transform.from_pose(reading.pose)
        link = FrameTransform(stamp, settings.odom_frame_id, settings.base_frame_id, pose)
        if settings.publish_tf:
            self._broadcaster.send(link)
        if self._odometry.get_subscription_count():
            (speed, turn), (along, about) = reading.velocity, reading.velocity_variances
            twist = build.twist(Pose(speed, 0, turn), np.diag([along, along, about]))
            self._odometry.publish(build.odometry(link, reading.covariance, twist))
        if self._joints.get_subscription_count():
            joints = JointState(header=build.header(stamp, ""), name=["left_wheel", "right_wheel"])
            joints.position = [each / settings.wheel_radius for each in reading.travel]
            joints.velocity = [each / settings.wheel_radius for each in reading.speeds]
            self._joints.publish(joints)

    def _on_command(self, velocity: Velocity) -> None:
        self._base.governor.command(time.monotonic_ns(), velocity)


def main() -> None:
    run_node(BaseDriverNode)


if __name__ == "__main__":
    main()
