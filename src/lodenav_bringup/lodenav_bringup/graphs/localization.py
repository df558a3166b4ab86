"""Localization on a map, live or from a log."""

from lodenav_bringup.graph import (
    Arguments,
    Graph,
    Parameters,
    file_path,
    number,
)
from lodenav_bringup.graphs.kinds import LOCALIZER, MAP_SERVER, PLAYER
from lodenav_bringup.graphs.timing import (
    PLAYER_ARGUMENTS,
    SIM_TIME_ARGUMENT,
    set_sim_time,
    set_up_player,
)
from lodenav_core.errors import InputError
from lodenav_logs.formats import open_log
from lodenav_logs.log import SCAN
from lodenav_logs.sources import Sources

_LOCALIZATION_ARGUMENTS = {
    "map": "The map's YAML file.",
    "initial_pose": "Where the base starts, as 'X Y YAW'. Without it, the robot is searched for.",
    "scan_topic": "The LaserScan topic.",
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
        values = arguments["initial_pose"].strip("[]").replace(",", " ").split()
        if len(values) != 3:
            raise InputError(f"'initial_pose' must be 'X Y YAW', not '{arguments['initial_pose']}'")
        localizer["set_initial_pose"] = True
        for axis, value in zip(("x", "y", "yaw"), values, strict=True):
            localizer[f"initial_pose.{axis}"] = number({"initial_pose": value}, "initial_pose")
    set_sim_time(arguments, parameters)


def _replay(arguments: Arguments, parameters: Parameters) -> None:
    set_up_localization(arguments, parameters)
    set_up_player(arguments, parameters)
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


GRAPHS = {
    "localization": Graph(
        "The map server and the localizer, for a robot that publishes scans and odometry.",
        (MAP_SERVER, LOCALIZER),
        {**_LOCALIZATION_ARGUMENTS, **SIM_TIME_ARGUMENT},
        set_up_localization,
    ),
    "replay": Graph(
        "A log played to the map server and the localizer. It ends when the log does.",
        (MAP_SERVER, LOCALIZER, PLAYER),
        {
            "log": "The log to play.",
            **_LOCALIZATION_ARGUMENTS,
            **PLAYER_ARGUMENTS,
        },
        _replay,
    ),
}
