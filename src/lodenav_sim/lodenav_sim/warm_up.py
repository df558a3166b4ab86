"""Runs every compiled loop once."""

from lodenav_core.robot import Footprint
from lodenav_sim.scenarios import open_field
from lodenav_sim.simulator import Simulator


def warm_up() -> None:
    Simulator(open_field(0, 1.0), 0, Footprint()).step()
