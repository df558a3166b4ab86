"""The whole stack on a simulated robot."""

from lodenav_bringup.graph import Arguments, Graph, Parameters, number
from lodenav_bringup.graphs.camera import set_up_sensors
from lodenav_bringup.graphs.kinds import (
    LOCALIZER,
    MAP_SERVER,
    NAVIGATOR,
    PLACE_RECOGNITION,
    SAFETY,
    SIMULATOR,
)
from lodenav_bringup.graphs.localization import set_up_localization
from lodenav_bringup.graphs.operator import COMMANDS, OPERATOR_ARGUMENTS, SPEECH, set_up_operator
from lodenav_core.errors import InputError
from lodenav_sim.scenarios import DEMO_MAP, DEMO_START
from lodenav_sim.sensors import IMAGE_TOPIC, RANGE_TOPICS
from lodenav_sim.world import find_map


def _sim(arguments: Arguments, parameters: Parameters) -> None:
    given, simulator = dict(arguments), parameters["simulator"]
    if "map" in given and "initial_pose" not in given:
        raise InputError("with a map of your own, say where the robot is: initial_pose:='X Y YAW'")
    given.setdefault("initial_pose", " ".join(map(str, DEMO_START)))
    given["map"] = str(find_map(given.get("map", DEMO_MAP)))
    set_up_localization(given | {"use_sim_time": "true"}, parameters)
    simulator["use_sim_time"] = False  # it is the clock
    simulator |= {name: number(given, name) for name in ("rate", "seed", "people") if name in given}
    simulator |= {
        key: value for key, value in parameters["amcl"].items() if key.startswith("initial_pose.")
    }
    if "map" in arguments:
        simulator["map"] = parameters["map_server"]["yaml_filename"]
    for node in ("navigator", "safety"):
        parameters[node].setdefault("range_topics", RANGE_TOPICS)
    set_up_sensors(given, parameters)
    set_up_operator(given, parameters)
    if "place_recognition" in parameters:
        _camera_in_place_of_scanner(parameters)


def _camera_in_place_of_scanner(parameters: Parameters) -> None:
    wiring: Parameters = {
        "simulator": {"camera": "day", "scanner": False},
        "place_recognition": {"image_topic": IMAGE_TOPIC},
        "amcl": {"sensors": "camera sonar", "range_topics": RANGE_TOPICS},
        "navigator": {"scan_topic": "", "map_topic": "known_map"},
        "safety": {"scan_topic": ""},
    }
    for node, defaults in wiring.items():
        parameters[node] = defaults | parameters[node]


GRAPHS = {
    "sim": Graph(
        "A simulated robot with the whole stack, waiting for a goal.",
        (MAP_SERVER, PLACE_RECOGNITION, LOCALIZER, NAVIGATOR, SAFETY, COMMANDS, SPEECH, SIMULATOR),
        {
            "map": "`loop`, `office` or a YAML file. Without it, the demo's building.",
            "initial_pose": "Where the robot is, as 'X Y YAW'. Needed with `map`.",
            "camera_model": "With one, such as sim-office, a camera takes the scanner's place.",
            "people": "How many walk about, with `map`.",
            "seed": "Seeds the simulation.",
            "rate": "Speed, as a multiple of real time.",
            **OPERATOR_ARGUMENTS,
        },
        _sim,
    ),
}
