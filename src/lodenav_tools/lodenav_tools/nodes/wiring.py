"""What each node publishes, hears and serves, found by starting it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import rclpy
from rclpy.action import ActionClient, ActionServer
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from lodenav_bringup.graph import NodeKind, NodePlan
from lodenav_bringup.hosting import create
from lodenav_core.config_file import Changes
from lodenav_ros.isolation import keep_dds_private
from lodenav_sim.world import find_map

_EVERY_NODE_HAS = {"/diagnostics", "/parameter_events"}
_ROS_OWN_SERVICES = "rcl_interfaces", "type_description_interfaces"


class Connection(NamedTuple):
    role: str
    name: str
    type: str
    quality: str = ""


def wiring(kind: NodeKind) -> list[Connection]:
    keep_dds_private()
    rclpy.init(context=(context := rclpy.Context()), args=["--ros-args", "--log-level", "fatal"])
    with tempfile.TemporaryDirectory() as empty:
        node = create(NodePlan(kind, _example(kind, Path(empty))), context=context)
        found = sorted(set(_connections(node)))
        node.destroy_node()
    context.shutdown()
    return found


def _example(kind: NodeKind, empty: Path) -> Changes:
    """What it needs to start, and to show every topic that it can have."""
    examples: Changes = {
        "port": str(empty / "port"),
        "yaml_filename": str(find_map("office")),
        "camera_model": "sim-office",
        "model": "morpinet-car",
        "range_topics": "sonar/NAME",
        "audio_input": "none",
    }
    by_node: dict[str, Changes] = {
        "base_station": {"map": str(find_map("office")), "entrance": "21 8.2"},
        "base_driver": {"wheel_radius": 0.1, "track": 0.5, "counts_per_turn": 1000},
        "imu_driver": {"driver": "witmotion"},
        "sonar_driver": {"sensors": "NAME:0"},
        "simulator": {"camera": "day"},
    }
    own = kind.defaults.values()
    return {key: examples[key] for key in examples.keys() & own} | by_node.get(kind.name, {})


def _connections(node: Node) -> Iterator[Connection]:
    for role, ends in {"Publishes": node.publishers, "Subscribes": node.subscriptions}.items():
        for end in ends:
            if end.topic_name not in _EVERY_NODE_HAS:
                latched = end.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
                reliable = end.qos_profile.reliability == ReliabilityPolicy.RELIABLE
                quality = "latched" if latched else "reliable" if reliable else "best effort"
                yield Connection(role, end.topic_name, _type_name(end.msg_type), quality)
    for service in node.services:
        if not service.srv_type.__module__.startswith(_ROS_OWN_SERVICES):
            yield Connection("Serves", service.service_name, _type_name(service.srv_type))
    for action in node.waitables:
        if isinstance(action, ActionServer | ActionClient):
            role = "Serves" if isinstance(action, ActionServer) else "Uses"
            yield Connection(role, "/navigate", _type_name(action._action_type))


def _type_name(kind: type) -> str:
    return "/".join([*kind.__module__.split(".")[:2], kind.__name__])
