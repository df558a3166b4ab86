"""A base station and its vehicles."""

import re
from dataclasses import replace

from lodenav_bringup.graph import Arguments, Graph, NodeKind, NodePlan, Parameters, number, words
from lodenav_bringup.graphs.timing import SIM_TIME_ARGUMENT, set_sim_time
from lodenav_core.config_file import without_sim_time
from lodenav_core.errors import InputError, suggestion
from lodenav_sim.flyer_settings import FlyerSimulatorSettings
from lodenav_sim.flyers import find_plan
from lodenav_swarm.messages import MAX_VEHICLES
from lodenav_swarm.mission import mission_goals, mission_plan
from lodenav_swarm.settings import BaseStationSettings, VehicleSettings

BASE = NodeKind(
    "base_station", "lodenav_swarm", "base_station", "BaseStationNode", BaseStationSettings()
)
VEHICLE = NodeKind("vehicle", "lodenav_swarm", "vehicle", "VehicleNode", VehicleSettings())
FLYERS = NodeKind(
    "flyer_simulator",
    "lodenav_sim",
    "flyer_simulator",
    "FlyerSimulatorNode",
    FlyerSimulatorSettings(),
)

_PARTS = {"base": BASE.name, "vehicles": VEHICLE.name, "simulator": FLYERS.name}
_DEFAULT_VEHICLES = "0-9"


def _swarm(arguments: Arguments, parameters: Parameters) -> None:
    parts = words(arguments, "run") if "run" in arguments else list(_PARTS)
    for part in sorted(set(parts) - _PARTS.keys()) or [""] * (not parts):
        raise InputError(f"'run' cannot hold '{part}'. {suggestion(part, _PARTS)}")
    base, simulator = parameters[BASE.name], parameters[FLYERS.name]
    base |= {n: arguments[n] for n in ("map", "entrance", "goals", "strategy") if n in arguments}
    base |= {name: number(arguments, name) for name in ("beacons", "seed") if name in arguments}
    simulator |= {name: number(arguments, name) for name in ("rate", "seed") if name in arguments}
    if "simulator" in parts:
        base.setdefault("map", "arena")
        arguments = {**arguments, "use_sim_time": "true"}
        simulator["vehicles"] = max(_numbers(arguments)) + 1
        rate = FlyerSimulatorSettings().updated(without_sim_time(simulator)).rate
        parameters[VEHICLE.name].setdefault("sensor_timeout", 1 + rate)  # DDS is not sped up
    elif "vehicles" in parts and "vehicles" not in arguments:
        raise InputError("say which vehicles run here, as in vehicles:=7")
    if parts != ["vehicles"]:
        _check_mission(parameters)
    set_sim_time(arguments, parameters)
    simulator["use_sim_time"] = False  # it is the clock
    for part in _PARTS.keys() - parts:
        del parameters[_PARTS[part]]


def _check_mission(parameters: Parameters) -> None:
    base = parameters[BASE.name]
    if not base.get("map"):
        raise InputError("a map is needed: map:=FILE")
    base["map"] = str(find_plan(str(base["map"])).absolute())
    settings = BaseStationSettings().updated(without_sim_time(base))
    plan = mission_plan(settings.map, settings.entrance)
    mission_goals(plan, settings)
    assert plan.entrance
    x, y = plan.entrance
    parameters[FLYERS.name] |= {"initial_pose.x": x, "initial_pose.y": y}


def _numbers(arguments: Arguments) -> list[int]:
    text, numbers = arguments.get("vehicles", _DEFAULT_VEHICLES), set[int]()
    for word in words({"vehicles": text}, "vehicles") or [""]:
        found = re.fullmatch(r"(\d{1,3})(?:-(\d{1,3}))?", word)
        if not found or not int(found[1]) <= int(found[2] or found[1]) < MAX_VEHICLES:
            limit = f"numbers below {MAX_VEHICLES}"
            raise InputError(f"'vehicles' must be {limit}, as in '7' or '0-5 8', not '{text}'")
        numbers.update(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(numbers)


def _each_vehicle(arguments: Arguments, plan: NodePlan) -> list[NodePlan]:
    if plan.kind is not VEHICLE:
        return [plan]
    numbers = _numbers(arguments)
    return [
        replace(
            plan,
            parameters=plan.parameters | {"number": each},
            namespace=f"vehicle_{each}",
            essential=len(numbers) == 1,
        )
        for each in numbers
    ]


GRAPHS = {
    "swarm": Graph(
        "A swarm's base station, a node for each vehicle, and simulated flyers.",
        (BASE, VEHICLE, FLYERS),
        {
            "run": "Which of `base`, `vehicles` and `simulator` run here. All, by default.",
            "vehicles": f"Their numbers, as in '7' or '0-5 8'. Simulated: {_DEFAULT_VEHICLES}.",
            "beacons": "Vehicles numbered below this land as beacons.",
            "map": "`arena`, `office`, a plan of rooms or an occupancy map. Simulated: `arena`.",
            "entrance": "Where the vehicles start, as 'X Y', if the plan does not say.",
            "goals": "As 'X Y, X Y' for anyone, or '7: X Y' for one vehicle.",
            "strategy": "`adaptive`, `drunkwalk` or `drmb`.",
            "seed": "Seeds the filters and the simulation.",
            "rate": "Speed of the simulation, as a multiple of real time.",
            **SIM_TIME_ARGUMENT,
        },
        _swarm,
        _each_vehicle,
    ),
}
