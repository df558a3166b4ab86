"""Hosts a graph's nodes in this process, which takes far less memory than a process each."""

import importlib
from collections.abc import Sequence
from functools import partial

from rclpy.node import Node
from rclpy.parameter import Parameter

from lodenav_bringup.graph import NodePlan
from lodenav_ros.spin import spin


def host(plans: Sequence[NodePlan]) -> None:
    spin([partial(create, plan) for plan in plans])


def create(plan: NodePlan, **options: object) -> Node:
    module = importlib.import_module(f"{plan.kind.package}.nodes.{plan.kind.executable}")
    overrides = [Parameter(name, value=value) for name, value in plan.parameters.items()]
    if plan.namespace:
        options = {"namespace": plan.namespace, **options}
    return getattr(module, plan.kind.class_name)(parameter_overrides=overrides, **options)
