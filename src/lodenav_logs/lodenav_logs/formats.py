"""Recognises a log by its content, whatever it is called."""

from itertools import islice
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_core.text import open_binary
from lodenav_logs import morpinet
from lodenav_logs.bags.bag import Bag
from lodenav_logs.bags.files import is_bag
from lodenav_logs.bags.metadata import METADATA
from lodenav_logs.carmen import LINE_KINDS, CarmenLog
from lodenav_logs.image_folder import ImageFolder, image_list
from lodenav_logs.log import Log
from lodenav_logs.tables.columns import Columns
from lodenav_logs.tables.imu_table import ImuTable, holds_imu_readings
from lodenav_logs.tables.pose_table import PoseTable, holds_places
from lodenav_logs.tables.table import NotATableError, Table
from lodenav_logs.text_file import TextFile

_LINES_TO_TRY = 100


def open_log(path: str | Path) -> Log:
    """Open a recording in any of the formats in docs/formats.md. Raises `InputError`."""
    path = Path(path)
    if path.name == METADATA:
        path = path.parent
    if path.is_dir() and (recordings := morpinet.recordings_in(path)):
        raise InputError(f"{path} holds many recordings. Name one, such as {min(recordings)}.")
    if listing := image_list(path):
        return ImageFolder(listing)
    if is_bag(path):
        return Bag(path)
    with open_binary(path) as file:
        if file.read(len(morpinet.MAGIC)) == morpinet.MAGIC:
            return morpinet.MorpinetLog(path)
    damage: list[str] = []
    text = TextFile(path, damage.append)
    head = [line for _, line, _ in islice(text.lines(), _LINES_TO_TRY)]
    if not head:
        raise InputError(f"{path}: {damage[0] if damage else 'the file holds no data'}")
    if any(line.split(None, 1)[0] in LINE_KINDS for line in head):
        return CarmenLog(path)
    try:
        return _open_table(path, Table(text, path))
    except NotATableError:
        raise InputError(
            f"{path}: not a ROS 2 bag, a ROS 1 bag, a Carmen log, or a table with rows of numbers"
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _open_table(path: Path, table: Table) -> Log:
    columns = Columns(table)
    if holds_imu_readings(columns):
        return ImuTable(path)
    if holds_places(columns):
        columns.clock()
        return PoseTable(path)
    found = ", ".join(columns.names[:20]) or f"{table.width} columns without names"
    raise InputError(
        "expected the columns t,ax,ay,az,gx,gy,gz of an IMU, or t,x,y or t,x,y,z,qx,qy,qz,qw "
        f"of a trajectory, and found {found}"
    )
