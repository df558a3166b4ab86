"""Recognises a log by its content, whatever it is called."""

from itertools import islice
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_logs.bags.bag import Bag
from lodenav_logs.bags.files import is_bag
from lodenav_logs.carmen import LINE_KINDS, CarmenLog
from lodenav_logs.log import Log
from lodenav_logs.text_file import TextFile
from lodenav_logs.tum import TumLog, looks_like_tum

_LINES_TO_TRY = 50


def open_log(path: str | Path) -> Log:
    """Open a ROS 2 bag, a ROS 1 bag, a Carmen log or a TUM file. Raises `InputError`."""
    path = Path(path)
    if path.name == "metadata.yaml":
        path = path.parent
    if is_bag(path):
        return Bag(path)
    damage: list[str] = []
    head = [line for _, line, _ in islice(TextFile(path, damage.append).lines(), _LINES_TO_TRY)]
    if not head:
        raise InputError(f"{path}: {damage[0] if damage else 'the file holds no data'}")
    if any(line.split(None, 1)[0] in LINE_KINDS for line in head):
        return CarmenLog(path)
    if path.suffix == ".tum" or any(map(looks_like_tum, head)):
        return TumLog(path)
    raise InputError(
        f"{path}: not a ROS 2 bag, a ROS 1 bag, a Carmen log or a TUM file (t x y z qx qy qz qw)"
    )
