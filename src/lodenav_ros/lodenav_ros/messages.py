"""Builds rclpy's messages."""

import array
import importlib
from functools import cache
from typing import Any

from numpy.typing import NDArray

from lodenav_core.to_messages import MessageBuilder


@cache
def message_class(name: str) -> Any:
    """From "std_msgs/Header" or "std_msgs/msg/Header". Raises ImportError if not installed."""
    package, *_, kind = name.split("/")
    found = getattr(importlib.import_module(f"{package}.msg"), kind, None)
    if found is None:
        raise ImportError(f"no message type {name}")
    return found


def _sequence(values: NDArray[Any]) -> "array.array[Any]":
    # rclpy takes an array as it is, but checks any other sequence value by value.
    sequence = array.array(values.dtype.char)
    sequence.frombytes(values.ravel().view("B").data)  # one copy: an image has megabytes
    return sequence


build = MessageBuilder(message_class, _sequence)
