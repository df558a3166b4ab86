"""Localization on a map, live or from a log."""

from lodenav_bringup.graph import Arguments, Graph, Parameters, file_path, number, words
from lodenav_bringup.graphs.camera import SENSOR_ARGUMENTS, set_up_sensors
from lodenav_bringup.graphs.kinds import LOCALIZER, MAP_SERVER, PLACE_RECOGNITION, PLAYER
from lodenav_bringup.graphs.timing import (
    PLAYER_ARGUMENTS,
    SIM_TIME_ARGUMENT,
    set_sim_time,
    set_up_player,
)
from lodenav_core.errors import InputError
from lodenav_logs.formats import open_log
from lodenav_logs.log import RANGE, SCAN
from lodenav_logs.sources import Sources

_LOCALIZATION_ARGUMENTS = {
    "map": "The map's YAML file.",
    "initial_pose": "Where the base starts, as 'X Y YAW'. Without it, the robot is searched for.",
    "scan_topic": "The LaserScan topic.",
    **SENSOR_ARGUMENTS,
}


def set_up_localization(arguments: Arguments, parameters: Parameters) -> None:
    localizer = parameters["amcl"]
    if "map" in arguments:
        parameters["map_server"]["yaml_filename"] = file_path(arguments, "map")
    if not parameters["map_server"].get("yaml_filename"):
        raise InputError("a map is needed: add map:=FILE.yaml")
    if "scan_topic" in arguments:
        localizer["scan_topic"] = arguments["scan_topic"]
    if "initial_pose" in arguments:
        values = words(arguments, "initial_pose")
        if len(values) != 3:
            raise InputError(f"'initial_pose' must be 'X Y YAW', not '{arguments['initial_pose']}'")
        localizer["set_initial_pose"] = True
        for axis, value in zip(("x", "y", "yaw"), values, strict=True):
            localizer[f"initial_pose.{axis}"] = number({"initial_pose": value}, "initial_pose")
    set_sim_time(arguments, parameters)


def _localization(arguments: Arguments, parameters: Parameters) -> None:
    set_up_localization(arguments, parameters)
    set_up_sensors(arguments, parameters)


def _replay(arguments: Arguments, parameters: Parameters) -> None:
    _localization(arguments, parameters)
    set_up_player(arguments, parameters)
    if "player" not in parameters:
        raise InputError("a log is needed: add log:=FILE")
    player, localizer = parameters["player"], parameters["amcl"]
    with open_log(str(player["log"])) as log:
        chosen = [arguments[name] for name in ("scan_topic", "image_topic") if name in arguments]
        chosen += filter(None, [str(player.get("odometry_topic", ""))])
        chooser = "scan_topic:=, image_topic:= or the player's odometry_topic"
        sources, camera = Sources(log, chosen, chooser=chooser), parameters.get("place_recognition")
        if ranges := sources.candidates(RANGE):
            localizer.setdefault("range_topics", " ".join(ranges))
        if "laser" in str(localizer.get("sensors", "laser")) and (
            sources.candidates(SCAN) or not camera
        ):
            localizer["scan_topic"] = player["wait_for"] = sources.topic(SCAN)
        if camera:
            camera["image_topic"] = player["wait_for"] = sources.image_topic()
        odometry = sources.odometry(
            str(localizer.get("odom_frame_id", "odom")),
            str(localizer.get("base_frame_id", "base_link")),
            prefer_tf=True,
        )
    localizer |= {"odom_frame_id": odometry.odom_frame, "base_frame_id": odometry.base_frame}


GRAPHS = {
    "localization": Graph(
        "The map server and the localizer, for a robot with odometry, and scans or images.",
        (MAP_SERVER, PLACE_RECOGNITION, LOCALIZER),
        {**_LOCALIZATION_ARGUMENTS, **SIM_TIME_ARGUMENT},
        _localization,
    ),
    "replay": Graph(
        "A log played to the map server and the localizer. It ends when the log does.",
        (MAP_SERVER, PLACE_RECOGNITION, LOCALIZER, PLAYER),
        {
            "log": "The log to play.",
            **_LOCALIZATION_ARGUMENTS,
            **PLAYER_ARGUMENTS,
        },
        _replay,
    ),
}
