"""Odometry from an IMU: ros2 launch lodenav_bringup inertial.launch.py model:=…"""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("inertial", rviz="inertial.rviz")
