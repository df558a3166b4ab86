"""A real robot, from the file that describes it."""

from lodenav_bringup.graph import Graph

GRAPHS: dict[str, Graph] = {}
