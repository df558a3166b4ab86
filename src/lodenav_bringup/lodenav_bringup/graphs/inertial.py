"""Odometry from an IMU alone."""

from lodenav_bringup.graph import (
    Arguments,
    Graph,
    NodeKind,
    Parameters,
    file_path,
    flag,
)
from lodenav_bringup.graphs.kinds import DEAD_RECKONING, IMU_FILTER, LEARNED_SPEED, PLAYER
from lodenav_bringup.graphs.timing import (
    PLAYER_ARGUMENTS,
    SIM_TIME_ARGUMENT,
    set_sim_time,
    set_up_player,
)
from lodenav_core.errors import InputError
from lodenav_inertial.settings import ReconstructionNodeSettings
from lodenav_logs.formats import open_log
from lodenav_logs.log import IMU
from lodenav_logs.sources import Sources

RECONSTRUCTION = NodeKind(
    "reconstruction",
    "lodenav_inertial",
    "reconstruction",
    "ReconstructionNode",
    ReconstructionNodeSettings(),
)


def _inertial(arguments: Arguments, parameters: Parameters) -> None:
    set_sim_time(arguments, parameters)
    set_up_player(arguments, parameters)
    speed, orientation = parameters["learned_speed"], parameters["imu_filter"]
    speed |= {key: arguments[key] for key in ("model", "method", "imu_topic") if key in arguments}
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
    if "reconstruct" not in arguments or not flag(arguments, "reconstruct"):
        del parameters["reconstruction"]


GRAPHS = {
    "inertial": Graph(
        "Orientation, speed and odometry from an IMU alone. The player runs only with `log`.",
        (IMU_FILTER, LEARNED_SPEED, DEAD_RECKONING, RECONSTRUCTION, PLAYER),
        {
            "model": "A model's folder, or a shipped model's name.",
            "method": "Which of the model's: inertial, dnet or forest.",
            "reconstruct": "true adds the node that corrects the path between fixes.",
            "calibration": "A file from `lodenav calibrate imu`.",
            "imu_topic": "The raw Imu topic.",
            **SIM_TIME_ARGUMENT,
            "log": "A log to play in place of a live IMU.",
            **PLAYER_ARGUMENTS,
        },
        _inertial,
    ),
}
