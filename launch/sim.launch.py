"""A simulated robot: ros2 launch lodenav_bringup sim.launch.py, then give a goal in rviz."""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("sim", rviz="sim.rviz")
