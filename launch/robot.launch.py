"""A real robot: ros2 launch lodenav_bringup robot.launch.py robot:=my_robot.yaml"""

from launch import LaunchDescription

from lodenav_bringup.launching import describe


def generate_launch_description() -> LaunchDescription:
    return describe("robot", rviz="robot.rviz")
