"""Runs every compiled loop once, so that the first real control step does not wait for them."""

import numpy as np

from lodenav_core.grid_map import OCCUPIED, GridMap
from lodenav_core.pose import Pose
from lodenav_core.samples import FrameTransform, Scan
from lodenav_core.stamps import SECOND
from lodenav_core.transform import Transform
from lodenav_navigation.navigator import Navigator
from lodenav_navigation.settings import NavigatorSettings


def warm_up() -> None:
    navigator = Navigator(NavigatorSettings())
    navigator.set_map(
        GridMap(np.pad(np.zeros((50, 50), np.int8), 1, constant_values=OCCUPIED), 0.1)
    )
    navigator.set_goal(Pose(4.0, 4.0, 0.0))
    step = Transform.from_pose(Pose(0.6, 0.6, 0.0))
    for parent, child in (("map", "odom"), ("odom", "base_link")):
        navigator.add(FrameTransform(0, parent, child, step, static=True))
    for stamp in range(0, SECOND // 2, SECOND // 20):
        navigator.add(Scan(stamp, "base_link", -1.0, 0.1, 0.1, 10.0, np.ones(20, np.float32)))
        navigator.control(stamp)
