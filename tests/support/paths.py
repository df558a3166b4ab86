"""Paths with known errors, for the two-ended solver."""

from dataclasses import replace

import numpy as np

from lodenav_core import Pose, Trajectory
from lodenav_inertial import DeadReckoning, Fix, Step

START, TICK = 1_700_000_000_000_000_000, 200_000_000
STILL, SPIN = slice(100, 130), slice(200, 215)  # of the steps after the first


def wandering(seed=0, count=300, start=Pose(3, -2, 0.7)):  # noqa: B008
    """True steps of 0.2 s with a pause and a turn on the spot, and the path that they make."""
    rng, times = np.random.default_rng(seed), np.arange(count) * 0.2
    speeds = 0.8 + 0.3 * np.sin(times / 3 + rng.uniform(0, 6))
    rates = 0.5 * np.sin(times * rng.uniform(0.4, 1)) + rng.uniform(-0.03, 0.03)
    speeds[STILL] = rates[STILL] = speeds[SPIN] = 0
    steps = [Step(START, 0.0, Pose())]
    for index, (speed, rate) in enumerate(zip(speeds.tolist(), rates.tolist(), strict=True), 1):
        steps.append(Step(START + index * TICK, 0.2, Pose(speed, 0, rate)))
    poses = [estimate.pose for estimate in map(DeadReckoning(start).add, steps)]
    return steps, Trajectory(np.array([step.stamp for step in steps]), np.array(poses))


def misjudged(steps, bias=0.0, scale=1.0, noise=0.0, stated=(0.03, 0.005)):
    """As an estimator with these faults would give them."""
    rng, result = np.random.default_rng(steps[-1].stamp + round(1e6 * abs(bias))), []
    for step in steps:
        speed, _, rate = step.velocity
        if speed or rate:
            speed = speed and speed / scale + rng.normal(0, noise)
            step = replace(step, velocity=Pose(speed, 0, rate + bias))
            step = replace(step, speed_deviation=stated[0], rate_deviation=stated[1])
        result.append(step)
    return result


def fixes_at(truth, rows, *, headings=True, **options):
    return [
        Fix(int(truth.stamps[row]), *truth.poses[row, : 2 + headings].tolist(), **options)
        for row in rows
    ]


def distances(path, truth):
    return np.hypot(*(path.poses - truth.interpolate(path.stamps).poses).T[:2])
