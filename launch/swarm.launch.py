"""A simulated swarm: ros2 launch lodenav_bringup swarm.launch.py. For a real one, see `run`."""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("swarm", rviz="swarm.rviz")
