"""One file of a bag: read through its index while that works, and salvaged from there on."""

import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path

from rosbags.rosbag1 import Reader as Ros1Reader
from rosbags.rosbag1.reader import decompressors as ros1_decompressors
from rosbags.rosbag2.storage_mcap import DECOMPRESSORS as MCAP_DECOMPRESSORS
from rosbags.rosbag2.storage_mcap import McapReader

from lodenav_core.errors import InputError
from lodenav_core.stamps import format_stamp
from lodenav_core.text import open_binary
from lodenav_logs.bags import salvage_mcap, salvage_ros1, salvage_sqlite, sqlite
from lodenav_logs.bags.storage import MCAP_MAGIC, Channel, Message, NoteLoss, inflate, inflate_chunk

_KINDS = {MCAP_MAGIC: "MCAP", sqlite.MAGIC: "sqlite3", salvage_ros1.MAGIC: "ROS 1"}
_SALVAGERS = {
    "MCAP": salvage_mcap.salvage_mcap,
    "sqlite3": salvage_sqlite.salvage_sqlite,
    "ROS 1": salvage_ros1.salvage_ros1,
}

# The library's own would unpack a few kilobytes into any amount of memory.
MCAP_DECOMPRESSORS.update(
    {name: partial(inflate_chunk, compression=name) for name in ("zstd", "lz4")}
)
ros1_decompressors.update({name: partial(inflate, compression=name) for name in ("bz2", "lz4")})


def storage_kind(path: Path) -> str | None:
    with open_binary(path) as file:
        head = file.read(16)
    return next((kind for magic, kind in _KINDS.items() if head.startswith(magic)), None)


class BagFile:
    def __init__(self, path: Path, note_loss: NoteLoss) -> None:
        """Raises `InputError` if nothing in the file can be read."""
        if (kind := storage_kind(path)) is None:
            raise InputError("it is empty" if not path.stat().st_size else "it is not a bag file")
        self.kind = kind
        self._path = path
        self._note_loss = note_loss
        self._indexed = True
        try:
            self.counts = self._count_by_index()
        except Exception:  # on damaged bytes, the libraries raise almost anything
            self._indexed = False
            self.counts = self._count_by_salvage()

    def messages(self, topics: Collection[str]) -> Iterator[Message]:
        delivered = -1
        if self._indexed:
            try:
                for message in self._read_by_index(topics):
                    delivered = message.received
                    yield message
                return
            except Exception as error:
                self._note_loss(f"part of it is damaged ({error}); reading what is whole")
        for message in _SALVAGERS[self.kind](self._path, self._note_loss):
            if message.received > delivered and message.channel.topic in topics:
                yield message

    def _count_by_index(self) -> Counter[Channel]:
        if self.kind == "sqlite3":
            return Counter(sqlite.count_messages(self._path))
        counts: Counter[Channel] = Counter()
        reader = self._open_reader()
        for each in reader.connections:
            counts[Channel(each.topic, each.msgtype)] += each.msgcount
        reader.close()
        return +counts

    def _count_by_salvage(self) -> Counter[Channel]:
        counts: Counter[Channel] = Counter()
        last = 0
        try:
            for message in _SALVAGERS[self.kind](self._path, self._note_loss):
                counts[message.channel] += 1
                last = max(last, message.received)
        except sqlite3.Error as error:
            raise InputError(f"it has no readable table of topics ({error})") from None
        if not counts:
            raise InputError("it is cut short or damaged, and holds no whole message")
        self._note_loss(
            f"the recording is cut short or damaged. {counts.total():,} whole messages were "
            f"recovered; anything after {format_stamp(last)} s is lost"
        )
        return counts

    def _read_by_index(self, topics: Collection[str]) -> Iterator[Message]:
        if self.kind == "sqlite3":
            yield from sqlite.read_messages(self._path, topics)
            return
        reader = self._open_reader()
        try:
            wanted = [each for each in reader.connections if each.topic in topics]
            channels = {each.id: Channel(each.topic, each.msgtype) for each in wanted}
            for connection, received, data in reader.messages(wanted) if wanted else ():
                yield Message(channels[connection.id], received, data)
        finally:
            reader.close()

    def _open_reader(self) -> Ros1Reader | McapReader:
        reader = Ros1Reader(self._path) if self.kind == "ROS 1" else McapReader(self._path)
        reader.open()
        return reader
