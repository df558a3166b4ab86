"""Where a graph's time comes from: the wall, /clock, or a log being played."""

from lodenav_bringup.graph import (
    Arguments,
    Parameters,
    file_path,
    flag,
    number,
)

PLAYER_ARGUMENTS = {
    "rate": "Speed, as a multiple of real time.",
    "start": "Seconds of the log to skip.",
    "loop": "Start again at the end: true or false.",
}
SIM_TIME_ARGUMENT = {"use_sim_time": "Follow /clock: true or false."}


def set_sim_time(arguments: Arguments, parameters: Parameters) -> None:
    if "use_sim_time" in arguments:
        for node in parameters.values():
            node["use_sim_time"] = flag(arguments, "use_sim_time")


def set_up_player(arguments: Arguments, parameters: Parameters) -> None:
    for name, read in {"log": file_path, "rate": number, "start": number, "loop": flag}.items():
        if name in arguments:
            parameters["player"][name] = read(arguments, name)
    if not parameters["player"].get("log"):
        del parameters["player"]
        return
    for name, node in parameters.items():
        node["use_sim_time"] = name != "player"  # which is the clock
