"""Every graph that Lodenav can start."""

from lodenav_ahrs.settings import ImuFilterSettings
from lodenav_bringup.graph import (
    Arguments,
    Graph,
    NodeKind,
    Parameters,
    file_path,
    flag,
    number,
)
from lodenav_core.errors import InputError
from lodenav_inertial.settings import DeadReckoningSettings, LearnedSpeedSettings
from lodenav_localization.settings import LocalizerSettings, MapServerSettings
from lodenav_logs.formats import open_log
from lodenav_logs.log import IMU, SCAN
from lodenav_logs.playback import PlayerSettings
from lodenav_logs.sources import Sources
from lodenav_navigation.settings import NavigatorSettings, SafetySettings
from lodenav_sim.scenarios import DEMO_MAP, DEMO_START
from lodenav_sim.sensors import RANGE_TOPICS
from lodenav_sim.settings import SimulatorSettings
from lodenav_sim.world import find_map

MAP_SERVER = NodeKind(
    "map_server", "lodenav_localization", "map_server", "MapServerNode", MapServerSettings()
)
LOCALIZER = NodeKind(
    "amcl", "lodenav_localization", "localizer", "LocalizerNode", LocalizerSettings()
)
PLAYER = NodeKind("player", "lodenav_logs", "player", "PlayerNode", PlayerSettings())
IMU_FILTER = NodeKind(
    "imu_filter", "lodenav_ahrs", "imu_filter", "ImuFilterNode", ImuFilterSettings()
)
LEARNED_SPEED = NodeKind(
    "learned_speed", "lodenav_inertial", "learned_speed", "LearnedSpeedNode", LearnedSpeedSettings()
)
DEAD_RECKONING = NodeKind(
    "dead_reckoning",
    "lodenav_inertial",
    "dead_reckoning",
    "DeadReckoningNode",
    DeadReckoningSettings(),
)
NAVIGATOR = NodeKind(
    "navigator", "lodenav_navigation", "navigator", "NavigatorNode", NavigatorSettings()
)
SAFETY = NodeKind("safety", "lodenav_navigation", "safety", "SafetyNode", SafetySettings())
SIMULATOR = NodeKind("simulator", "lodenav_sim", "simulator", "SimulatorNode", SimulatorSettings())

_PLAYER_ARGUMENTS = {
    "rate": "Speed, as a multiple of real time.",
    "start": "Seconds of the log to skip.",
    "loop": "Start again at the end: true or false.",
}
_SIM_TIME_ARGUMENT = {"use_sim_time": "Follow /clock: true or false."}
_LOCALIZATION_ARGUMENTS = {
    "map": "The map's YAML file.",
    "initial_pose": "Where the base starts, as 'X Y YAW'. Without it, the robot is searched for.",
    "scan_topic": "The LaserScan topic.",
}


def _localization(arguments: Arguments, parameters: Parameters) -> None:
    localizer = parameters["amcl"]
    if "map" in arguments:
        parameters["map_server"]["yaml_filename"] = file_path(arguments, "map")
    if not parameters["map_server"].get("yaml_filename"):
        raise InputError("a map is needed: add map:=FILE.yaml")
    if "scan_topic" in arguments:
        localizer["scan_topic"] = arguments["scan_topic"]
    if "initial_pose" in arguments:
        values = arguments["initial_pose"].strip("[]").replace(",", " ").split()
        if len(values) != 3:
            raise InputError(f"'initial_pose' must be 'X Y YAW', not '{arguments['initial_pose']}'")
        localizer["set_initial_pose"] = True
        for axis, value in zip(("x", "y", "yaw"), values, strict=True):
            localizer[f"initial_pose.{axis}"] = number({"initial_pose": value}, "initial_pose")
    _set_sim_time(arguments, parameters)


def _set_sim_time(arguments: Arguments, parameters: Parameters) -> None:
    if "use_sim_time" in arguments:
        for node in parameters.values():
            node["use_sim_time"] = flag(arguments, "use_sim_time")


def _set_up_player(arguments: Arguments, parameters: Parameters) -> None:
    for name, read in {"log": file_path, "rate": number, "start": number, "loop": flag}.items():
        if name in arguments:
            parameters["player"][name] = read(arguments, name)
    if not parameters["player"].get("log"):
        del parameters["player"]
        return
    for name, node in parameters.items():
        node["use_sim_time"] = name != "player"  # which is the clock


def _replay(arguments: Arguments, parameters: Parameters) -> None:
    _localization(arguments, parameters)
    _set_up_player(arguments, parameters)
    if "player" not in parameters:
        raise InputError("a log is needed: add log:=FILE")
    player, localizer = parameters["player"], parameters["amcl"]
    with open_log(str(player["log"])) as log:
        chosen = [arguments["scan_topic"]] if "scan_topic" in arguments else []
        chosen += filter(None, [str(player.get("odometry_topic", ""))])
        sources = Sources(log, chosen, chooser="scan_topic:= or the player's odometry_topic")
        localizer["scan_topic"] = player["wait_for"] = sources.topic(SCAN)
        odometry = sources.odometry(
            str(localizer.get("odom_frame_id", "odom")),
            str(localizer.get("base_frame_id", "base_link")),
            prefer_tf=True,
        )
    localizer |= {"odom_frame_id": odometry.odom_frame, "base_frame_id": odometry.base_frame}


def _inertial(arguments: Arguments, parameters: Parameters) -> None:
    _set_sim_time(arguments, parameters)
    _set_up_player(arguments, parameters)
    speed, orientation = parameters["learned_speed"], parameters["imu_filter"]
    speed |= {name: arguments[name] for name in ("model", "imu_topic") if name in arguments}
    if not speed.get("model"):
        raise InputError("a model is needed: add model:=DIR, from `lodenav train inertial`")
    if "calibration" in arguments:
        speed["calibration"] = orientation["calibration"] = file_path(arguments, "calibration")
    if player := parameters.get("player"):
        with open_log(str(player["log"])) as log:
            chosen = [arguments["imu_topic"]] if "imu_topic" in arguments else []
            topic = Sources(log, chosen, chooser="imu_topic:=").topic(IMU)
            speed["imu_topic"] = player["wait_for"] = topic
        player["without_odometry"] = True
    orientation.setdefault("imu_topic", speed.get("imu_topic", "imu/data_raw"))
    orientation.setdefault("publish_tf", False)  # the IMU's frame hangs from the base
    if str(orientation["imu_topic"]).strip("/") == "imu/data":  # already filtered
        del parameters["imu_filter"]


def _sim(arguments: Arguments, parameters: Parameters) -> None:
    given, simulator = dict(arguments), parameters["simulator"]
    if "map" in given and "initial_pose" not in given:
        raise InputError("with a map of your own, say where the robot is: initial_pose:='X Y YAW'")
    given.setdefault("initial_pose", " ".join(map(str, DEMO_START)))
    given["map"] = str(find_map(given.get("map", DEMO_MAP)))
    _localization(given | {"use_sim_time": "true"}, parameters)
    simulator["use_sim_time"] = False  # it is the clock
    simulator |= {name: number(given, name) for name in ("rate", "seed", "people") if name in given}
    simulator |= {
        key: value for key, value in parameters["amcl"].items() if key.startswith("initial_pose.")
    }
    if "map" in arguments:
        simulator["map"] = parameters["map_server"]["yaml_filename"]
    for node in ("navigator", "safety"):
        parameters[node].setdefault("range_topics", RANGE_TOPICS)


GRAPHS = {
    "localization": Graph(
        "The map server and the localizer, for a robot that publishes scans and odometry.",
        (MAP_SERVER, LOCALIZER),
        {**_LOCALIZATION_ARGUMENTS, **_SIM_TIME_ARGUMENT},
        _localization,
    ),
    "replay": Graph(
        "A log played to the map server and the localizer. It ends when the log does.",
        (MAP_SERVER, LOCALIZER, PLAYER),
        {
            "log": "The log to play.",
            **_LOCALIZATION_ARGUMENTS,
            **_PLAYER_ARGUMENTS,
        },
        _replay,
    ),
    "inertial": Graph(
        "Orientation, speed and odometry from an IMU alone. The player runs only with `log`.",
        (IMU_FILTER, LEARNED_SPEED, DEAD_RECKONING, PLAYER),
        {
            "model": "A model's folder, or a shipped model's name.",
            "calibration": "A file from `lodenav calibrate imu`.",
            "imu_topic": "The raw Imu topic.",
            **_SIM_TIME_ARGUMENT,
            "log": "A log to play in place of a live IMU.",
            **_PLAYER_ARGUMENTS,
        },
        _inertial,
    ),
    "sim": Graph(
        "A simulated robot with the whole stack, waiting for a goal.",
        (MAP_SERVER, LOCALIZER, NAVIGATOR, SAFETY, SIMULATOR),
        {
            "map": "`loop`, `office` or a YAML file. Without it, the demo's building.",
            "initial_pose": "Where the robot is, as 'X Y YAW'. Needed with `map`.",
            "people": "How many walk about, with `map`.",
            "seed": "Seeds the simulation.",
            "rate": "Speed, as a multiple of real time.",
        },
        _sim,
    ),
}
