"""The command node and the speech node, in a graph with a safety node."""

from pathlib import Path

from lodenav_bringup.graph import Arguments, NodeKind, Parameters, file_path, flag
from lodenav_operator.places_file import places_path
from lodenav_operator.settings import MICROPHONE, NONE, CommandSettings, SpeechSettings

COMMANDS = NodeKind(
    "operator_commands", "lodenav_operator", "commands", "CommandNode", CommandSettings()
)
SPEECH = NodeKind("operator_speech", "lodenav_operator", "speech", "SpeechNode", SpeechSettings())
OPERATOR_ARGUMENTS = {
    "speech": "With true, the robot listens and speaks.",
    "audio_input": "With `speech`: a WAV file or pipe in place of the microphone, or `none`.",
}


def set_up_operator(arguments: Arguments, parameters: Parameters) -> None:
    """After the map has been chosen."""
    commands, speech = parameters[COMMANDS.name], parameters[SPEECH.name]
    for name in {"base_frame_id", "enable_stamped_cmd_vel"} & parameters["safety"].keys():
        commands.setdefault(name, parameters["safety"][name])
    if map_file := parameters["map_server"].get("yaml_filename"):
        commands.setdefault("places_file", str(places_path(Path(str(map_file)))))
    if not (flag(arguments, "speech") if "speech" in arguments else "audio_input" in arguments):
        del parameters[SPEECH.name]
        return
    speech.setdefault("places_file", commands.get("places_file", ""))
    if source := arguments.get("audio_input"):
        is_file = source not in (MICROPHONE, NONE)
        speech["audio_input"] = file_path(arguments, "audio_input") if is_file else source
