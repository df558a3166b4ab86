"""Turns a graph into a launch description, with a process for each node."""

from typing import Any

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from lodenav_bringup.graph import NodePlan
from lodenav_bringup.graphs import GRAPHS


def describe(graph_name: str) -> LaunchDescription:
    graph = GRAPHS[graph_name]

    def start(context: LaunchContext) -> list[Node]:
        given = {name: context.launch_configurations[name] for name in graph.all_arguments}
        return [_node(plan) for plan in graph.plan(given)]

    arguments = [
        DeclareLaunchArgument(name, default_value="", description=description)
        for name, description in graph.all_arguments.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])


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
        parameters=[parameters],
        output="screen",
        on_exit=Shutdown(),  # as under `lodenav up`: half a graph is worse than none
    )
