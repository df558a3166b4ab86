"""What passes between the speech node and the process that decodes for it."""

import struct
from typing import NamedTuple

STOP, UNCLEAR = "stop", ""
STAMP = struct.Struct("<d")  # before each frame of sound


class Heard(NamedTuple):
    text: str
    began: float  # the stamps of its first and last frame
    ended: float
