"""The topics and messages between the base and its vehicles."""

import array
from typing import Any

import numpy as np
from lodenav_interfaces.msg import FlyerCommand, FlyerReport

from lodenav_core.pose import Pose
from lodenav_swarm.messages import Command, Report, State

REPORTS = "swarm/reports"  # in the base's namespace, as the next is


def command_topic(vehicle: int) -> str:
    """One each, so that a vehicle's radio carries nothing meant for the others."""
    return f"swarm/vehicle_{vehicle}/command"


def report_message(report: Report) -> Any:
    x, y, yaw = map(float, report.odometry)
    return FlyerReport(
        vehicle=report.vehicle,
        state=int(report.state),
        flight=report.flight,
        sequence=report.sequence,
        bumps=report.bumps,
        x=x,
        y=y,
        yaw=yaw,
        compass=float(report.compass),
        battery=float(report.battery),
        strengths=array.array("b", report.strengths.astype(np.int8).tobytes()),
        packets=array.array("B", report.packets.astype(np.uint8).tobytes()),
    )


def report_from(message: Any) -> Report:
    return Report(
        message.vehicle,
        message.flight,
        message.sequence,
        _state(message.state),
        Pose(message.x, message.y, message.yaw),
        message.compass,
        message.bumps,
        message.battery,
        np.array(message.strengths, np.float64),
        np.array(message.packets, np.int64),
    )


def command_message(command: Command) -> Any:
    return FlyerCommand(
        flight=command.flight,
        sequence=command.sequence,
        state=int(command.state),
        turn=float(command.turn),
        distance=float(command.distance),
    )


def command_from(message: Any) -> Command:
    state = _state(message.state)
    return Command(message.flight, message.sequence, state, message.turn, message.distance)


def _state(number: int) -> State:
    return State(number) if number <= max(State) else State.LANDED
