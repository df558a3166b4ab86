"""Every graph that Lodenav can start."""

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
from lodenav_localization.settings import LocalizerSettings, MapServerSettings
from lodenav_logs.formats import open_log
from lodenav_logs.log import SCAN
from lodenav_logs.playback import PlayerSettings
from lodenav_logs.sources import Sources

MAP_SERVER = NodeKind(
    "map_server", "lodenav_localization", "map_server", "MapServerNode", MapServerSettings()
)
LOCALIZER = NodeKind(
    "amcl", "lodenav_localization", "localizer", "LocalizerNode", LocalizerSettings()
)
PLAYER = NodeKind("player", "lodenav_logs", "player", "PlayerNode", PlayerSettings())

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
    if "use_sim_time" in arguments:
        for node in parameters.values():
            node["use_sim_time"] = flag(arguments, "use_sim_time")


def _replay(arguments: Arguments, parameters: Parameters) -> None:
    _localization(arguments, parameters)
    player, localizer = parameters["player"], parameters["amcl"]
    for name, read in {"log": file_path, "rate": number, "start": number, "loop": flag}.items():
        if name in arguments:
            player[name] = read(arguments, name)
    if not player.get("log"):
        raise InputError("a log is needed: add log:=FILE")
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
    localizer["use_sim_time"] = parameters["map_server"]["use_sim_time"] = True
    player["use_sim_time"] = False  # it is the clock


GRAPHS = {
    "localization": Graph(
        "The map server and the localizer, for a robot that publishes scans and odometry.",
        (MAP_SERVER, LOCALIZER),
        {**_LOCALIZATION_ARGUMENTS, "use_sim_time": "Follow /clock: true or false."},
        _localization,
    ),
    "replay": Graph(
        "A log played to the map server and the localizer. It ends when the log does.",
        (MAP_SERVER, LOCALIZER, PLAYER),
        {
            "log": "The log to play.",
            **_LOCALIZATION_ARGUMENTS,
            "rate": "Speed, as a multiple of real time.",
            "start": "Seconds of the log to skip.",
            "loop": "Start again at the end: true or false.",
        },
        _replay,
    ),
}
