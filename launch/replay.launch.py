"""Plays a log to the localizer: ros2 launch lodenav_bringup replay.launch.py log:=… map:=…"""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("replay", rviz="localization.rviz")
