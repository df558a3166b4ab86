"""Finds a message type's definition, so that a bag can be read where it is not installed."""

import re
from pathlib import Path

from ament_index_python import get_package_share_directory

from lodenav_ros.messages import message_class


def load_type(kind: str) -> str:
    """Loads it, and returns its .msg file joined with those of the types in it.

    Raises ImportError if it is not installed.
    """
    message_class(kind).__class__.__import_type_support__()
    names = [kind.replace("/msg/", "/")]
    for name in names:  # it grows
        fields = " ".join(message_class(name).get_fields_and_field_types().values())
        names += [
            each for each in dict.fromkeys(re.findall(r"\w+/\w+", fields)) if each not in names
        ]
    try:
        inner = (f"\n{'=' * 80}\nMSG: {name}\n{_text_of(name)}" for name in names[1:])
        return _text_of(names[0]) + "".join(inner)
    except (OSError, LookupError):  # defined in IDL alone
        return ""


def _text_of(name: str) -> str:
    package, kind = name.split("/")
    file = Path(get_package_share_directory(package), "msg", f"{kind}.msg")
    return file.read_text("utf-8", "replace")
