"""Driving to a goal. The names listed here are the public ones."""

from lodenav_navigation.planning.planner import plan_route

__all__ = ["plan_route"]
