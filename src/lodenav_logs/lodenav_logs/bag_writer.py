"""Writes a ROS 2 bag in MCAP, which `ros2 bag play` and Foxglove open."""

from pathlib import Path
from typing import Any, Self

from lodenav_core.output import replacing
from lodenav_logs import cdr
from lodenav_logs.bags.mcap_writer import McapWriter
from lodenav_logs.bags.metadata import METADATA, Contents, Offer, Topic, format_metadata

MAX_FILE_BYTES = 1 << 30  # fits any file system
MAX_INDEX_BYTES = 1 << 20  # about an hour of flushing once a second


class BagWriter:
    def __init__(self, folder: Path, *, split: bool = False) -> None:
        """A split bag's files are numbered, and it takes no more memory however long it grows."""
        self._folder, self._split = folder, split
        self._topics: dict[str, Topic] = {}
        self._files: list[Contents] = []
        self._file: McapWriter | None = None

    @property
    def message_count(self) -> int:
        """Of those that have reached a file."""
        return sum(file.counts.total() for file in self._files)

    def write(self, topic: str, stamp: int, message: Any, *, latched: bool = False) -> None:
        """`message` comes from `cdr.build`."""
        if topic not in self._topics:
            types, kind = cdr.standard_types(), message.__msgtype__
            definition, _ = types.generate_msgdef(kind, ros_version=2)
            offers = (Offer(latched=True),) * latched
            self._topics[topic] = Topic(topic, kind, definition, types.hash_rihs01(kind), offers)
        self.write_serialized(self._topics[topic], stamp, cdr.serialize(message))

    def write_serialized(self, topic: Topic, stamp: int, data: bytes) -> None:
        file = self._file or self._begin_file()
        if self._split and (file.size > MAX_FILE_BYTES or file.index_size > MAX_INDEX_BYTES):
            file.finish()
            self._file = None
            file = self._begin_file()
        file.write(topic, max(stamp, 0), data)

    def flush(self) -> None:
        """What was written until now outlasts this process, and a power cut."""
        if self._file:
            self._file.flush()

    def close(self) -> None:
        """After a write has failed, this still closes the bag on what came before, given room."""
        if self._file:
            try:
                self._file.finish()
            finally:
                self._file.abandon()
        if self._files:
            with replacing(self._folder / METADATA) as partial:
                partial.write_text(format_metadata(self._files), "utf-8")

    def _begin_file(self) -> McapWriter:
        number = f"_{len(self._files)}" if self._split else ""
        stem = self._folder.name.lstrip(".")  # readers pass over hidden files
        self._file = McapWriter(self._folder / f"{stem}{number}.mcap")
        self._files.append(self._file.contents)
        return self._file

    def __enter__(self) -> Self:
        self._folder.mkdir(parents=True)
        self._begin_file()
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is None:
            self.close()
        elif self._file:
            self._file.abandon()
