"""Reads recordings as streams. The names listed here are the public ones."""

from lodenav_logs.formats import open_log
from lodenav_logs.poses import read_trajectory
from lodenav_logs.tum import write_tum

__all__ = ["open_log", "read_trajectory", "write_tum"]
