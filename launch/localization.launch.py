"""Localizes a robot: ros2 launch lodenav_bringup localization.launch.py map:=…"""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("localization", rviz="localization.rviz")
