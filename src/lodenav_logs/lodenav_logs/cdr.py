"""Builds and serializes ROS 2 messages without ROS."""

from functools import cache
from typing import Any

from rosbags.typesys import Stores, get_typestore
from rosbags.typesys.store import Typestore

from lodenav_core.to_messages import MessageBuilder


@cache
def standard_types() -> Typestore:
    return get_typestore(Stores.ROS2_JAZZY)


@cache
def _message_class(name: str) -> Any:
    return standard_types().types[name.replace("/", "/msg/")]


build = MessageBuilder(_message_class, lambda values: values)


def serialize(message: Any) -> bytes:
    return bytes(standard_types().serialize_cdr(message, message.__msgtype__))
