"""Guides a swarm of cheap flyers by radio fingerprints. The names listed here are public."""

from lodenav_swarm.base_station import BaseStation
from lodenav_swarm.messages import Command, Report, State
from lodenav_swarm.plan.plan_file import load_plan
from lodenav_swarm.settings import SwarmSettings

__all__ = ["BaseStation", "Command", "Report", "State", "SwarmSettings", "load_plan"]
