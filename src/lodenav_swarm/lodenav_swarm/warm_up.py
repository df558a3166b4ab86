"""Runs every compiled loop once."""

import numpy as np

from lodenav_core.pose import Pose
from lodenav_core.stamps import SECOND
from lodenav_swarm.base_station import BaseStation
from lodenav_swarm.messages import Report, State
from lodenav_swarm.plan.floor_plan import FloorPlan
from lodenav_swarm.settings import STRATEGIES, SwarmSettings


def warm_up(strategy: str = "") -> None:
    """Of one strategy, or of all."""
    plan = FloorPlan(np.pad(np.ones((40, 40), np.int32), 1), (0.0, 0.0), (2.0, 2.0), ((2.0, 2.1),))
    heard = np.full(3, -60.0), np.ones(3, np.int64)
    for name in [strategy] if strategy else STRATEGIES:
        settings = SwarmSettings(strategy=name, beacons=3, setup_time=0, on_arrival="search")
        base = BaseStation(plan, settings, np.random.default_rng(0))
        for second in range(40):
            if second == 20:
                base.configure(settings.updated({"goals": "1 1"}))
            state = State.FLYING if second else State.WAITING
            report = Report(3, 0, second, state, Pose(second / 50), 0.0, 0, 1.0, *heard)
            base.add(second * SECOND, report)
        base.signatures()
