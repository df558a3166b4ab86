"""Goals, as people write them and as they are shared out."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from lodenav_core.errors import InputError
from lodenav_swarm.messages import MAX_VEHICLES
from lodenav_swarm.plan.floor_plan import Point

_DOUBLING_UP = 1e6  # the cost of each vehicle more at a goal, above that of any route
_LOYALTY = 5.0  # metres that a change of goal must save


class Goals(NamedTuple):
    shared: tuple[Point, ...]
    own: dict[int, Point]  # by vehicle

    @property
    def places(self) -> list[Point]:
        return [*self.shared, *self.own.values()]


def parse_place(name: str, text: str) -> Point:
    try:
        x, y = map(float, text.split())
    except ValueError:
        x = y = math.nan
    if not math.isfinite(x + y):
        raise InputError(f"{name} must be 'X Y' in metres, not '{text.strip()}'")
    return x, y


def parse_goals(text: str) -> Goals:
    """From 'X Y, X Y, 7: X Y', of which the last is for vehicle 7 alone."""
    entries = [entry for entry in text.replace(";", ",").split(",") if entry.strip()]
    if len(entries) > MAX_VEHICLES:
        raise InputError(f"there may be {MAX_VEHICLES} goals at most, not {len(entries)}")
    shared, own = [], {}
    for entry in entries:
        owner, colon, place = (part.strip() for part in entry.rpartition(":"))
        goal = parse_place("a goal", place)
        if not colon:
            shared.append(goal)
        elif not (owner.isdecimal() and len(owner) < 9 and int(owner) < MAX_VEHICLES):
            raise InputError(f"'{owner}' is not a vehicle's number, from 0 to {MAX_VEHICLES - 1}")
        elif int(owner) in own:
            raise InputError(f"vehicle {owner} is given two goals")
        else:
            own[int(owner)] = goal
    return Goals(tuple(dict.fromkeys(shared)), own)


def assign(
    goals: Sequence[Point],
    served: Sequence[Point],
    present: Mapping[int, Point | None],
    cost: Callable[[int, Point], float],
) -> dict[int, Point]:
    """Gives each vehicle of `present` a goal, for the least flying in all.

    No goal gets a second vehicle while another has none. `served` has an entry for each
    vehicle that has landed at a goal.
    """
    if not goals or not present:
        return {}
    costs = np.array(
        [[cost(v, goal) - _LOYALTY * (goal == now) for goal in goals] for v, now in present.items()]
    )
    crowds = np.array([served.count(goal) for goal in goals])
    rounds = math.ceil((len(present) + crowds.sum()) / len(goals))
    places = np.hstack([costs + _DOUBLING_UP * (crowds + extra) for extra in range(rounds)])
    _, chosen = linear_sum_assignment(places)
    return {vehicle: goals[i % len(goals)] for vehicle, i in zip(present, chosen, strict=True)}
