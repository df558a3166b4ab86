"""Turns a graph into a launch description, with a process for each node."""

from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

from lodenav_bringup.graph import NodePlan
from lodenav_bringup.graphs import GRAPHS


def describe(graph_name: str, rviz: str = "") -> LaunchDescription:
    """With the name of a file in config/, the argument `rviz:=true` opens it."""
    graph = GRAPHS[graph_name]

    def start(context: LaunchContext) -> list[Node]:
        given = {name: context.launch_configurations[name] for name in graph.all_arguments}
        return [_node(plan) for plan in graph.plan(given)]

    arguments = [
        DeclareLaunchArgument(name, default_value="", description=description)
        for name, description in graph.all_arguments.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start), *_viewer(rviz)])


def _viewer(file: str) -> list[Any]:
    if not file:
        return []
    viewer = Node(
        package="rviz2",
        executable="rviz2",
        arguments=[
            "-d",
            PathJoinSubstitution([FindPackageShare("lodenav_bringup"), "config", file]),
        ],
        parameters=[{"use_sim_time": True}],
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return [DeclareLaunchArgument("rviz", default_value="false", description="Open rviz."), viewer]


def _node(plan: NodePlan) -> Node:
    parameters: dict[str, Any] = {
        # Without a type, launch would read text such as "on" or "1" as YAML.
        name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for name, value in plan.parameters.items()
    }
    return Node(
        package=plan.kind.package,
        executable=plan.kind.executable,
        name=plan.kind.name,
        namespace=plan.namespace or None,
        parameters=[parameters],
        output="screen",
        # As under `lodenav up`: half a graph is worse than none.
        on_exit=Shutdown() if plan.essential else None,
    )
