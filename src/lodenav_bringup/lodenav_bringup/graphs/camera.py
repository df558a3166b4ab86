"""The camera and the sonars in a graph that localizes."""

from lodenav_bringup.graph import Arguments, Parameters, file_path, words
from lodenav_core.errors import InputError
from lodenav_core.map_file import load_map
from lodenav_core.text import user_path
from lodenav_localization.omni.model import load_omni_model
from lodenav_localization.omni.recognizer import PlaceRecognizer

CAMERA_MODEL_ARGUMENT = {
    "camera_model": "A folder from `lodenav train omni`, or a shipped model's name."
}
SENSOR_ARGUMENTS = {
    **CAMERA_MODEL_ARGUMENT,
    "image_topic": "The camera's topic. One that ends in /compressed has CompressedImage.",
    "range_topics": "The sonars' Range topics, with commas between.",
    "sensors": "Those to use, of 'laser,camera,sonar'. Without it, all that there are.",
}


def set_up_sensors(arguments: Arguments, parameters: Parameters) -> None:
    """After the map has been chosen. Place recognition runs only with a model."""
    localizer, camera = parameters["amcl"], parameters["place_recognition"]
    for name in ("range_topics", "sensors"):
        if name in arguments:
            localizer[name] = " ".join(words(arguments, name))
    if "image_topic" in arguments:
        camera["image_topic"] = arguments["image_topic"]
    if model := arguments.get("camera_model"):
        is_folder = user_path(model).exists()
        camera["camera_model"] = file_path(arguments, "camera_model") if is_folder else model
    sensors = str(localizer.get("sensors", ""))
    if "sensors" in arguments and "camera" in sensors and not camera.get("camera_model"):
        raise InputError("the camera needs a model: add camera_model:=DIR")
    if not camera.get("camera_model") or (sensors and "camera" not in sensors):
        del parameters["place_recognition"]
        return
    for name in {"map_topic", "global_frame_id"} & localizer.keys():
        camera.setdefault(name, localizer[name])
    recognizer = PlaceRecognizer(load_omni_model(str(camera["camera_model"])))
    recognizer.require_heading()
    recognizer.check_map(load_map(str(parameters["map_server"]["yaml_filename"])))
