"""The ways to locate and steer a swarm."""

from collections.abc import Callable

import numpy as np

from lodenav_swarm.plan.routes import Router
from lodenav_swarm.settings import SwarmSettings
from lodenav_swarm.strategies.adaptive import Adaptive
from lodenav_swarm.strategies.base import Strategy
from lodenav_swarm.strategies.drmb import DeadReckoning
from lodenav_swarm.strategies.drunkwalk import DrunkWalk

BY_NAME: dict[str, Callable[[SwarmSettings, Router, np.random.Generator], Strategy]] = {
    "adaptive": Adaptive,
    "drunkwalk": DrunkWalk,
    "drmb": DeadReckoning,
}
