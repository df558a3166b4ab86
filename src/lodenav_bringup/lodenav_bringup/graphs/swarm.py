"""A base station and its vehicles."""

from lodenav_bringup.graph import Graph

GRAPHS: dict[str, Graph] = {}
