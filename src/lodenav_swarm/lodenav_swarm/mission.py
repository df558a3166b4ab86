"""Where a mission starts and where it is bound, checked against the plan."""

from dataclasses import replace
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_swarm.goals import Goals, parse_goals, parse_place
from lodenav_swarm.messages import MAX_VEHICLES
from lodenav_swarm.plan.floor_plan import FloorPlan
from lodenav_swarm.plan.plan_file import load_plan
from lodenav_swarm.plan.routes import router_for
from lodenav_swarm.settings import SwarmSettings


def mission_plan(path: str | Path, entrance: str) -> FloorPlan:
    """An entrance, as 'X Y', takes the place of the file's own."""
    plan = load_plan(path)
    return replace(plan, entrance=parse_place("the entrance", entrance)) if entrance else plan


def mission_goals(plan: FloorPlan, settings: SwarmSettings) -> Goals:
    """Those of the settings, or else of the plan, or else the far room. Raises `InputError`."""
    if not plan.entrance:
        raise InputError("the map does not say where the vehicles start: give an entrance")
    router, goals = router_for(plan, settings.radius), parse_goals(settings.goals)
    router.check("the entrance", plan.entrance, plan.entrance)
    if not goals.shared and not goals.own:
        goals = Goals(plan.goals or (router.far_room(plan.entrance),), {})
    if len(goals.places) > router.capacity:
        raise InputError(f"a map of this size takes {router.capacity} goals at most")
    for goal in goals.places:
        router.check("the goal", goal, plan.entrance)
    if (first := min(goals.own, default=MAX_VEHICLES)) < settings.beacons:
        raise InputError(f"vehicle {first} is a beacon, and cannot have a goal")
    return goals
