"""Walks a ROS 1 bag from its start, for when it was never closed and so has no index."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from lodenav_core.stamps import SECOND
from lodenav_logs.bags.storage import MAX_CHUNK_BYTES, Channel, Message, NoteLoss, inflate

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"

_Fields = dict[bytes, bytes]


def salvage_ros1(path: Path, note_loss: NoteLoss) -> Iterator[Message]:
    channels: dict[bytes, Channel] = {}
    with path.open("rb") as file:
        file.seek(len(MAGIC))
        for fields, data in _unchunked(file, note_loss):
            try:
                if fields[b"op"] == _CONNECTION:
                    kind = _fields(data)[b"type"].decode().replace("/", "/msg/")
                    channels[fields[b"conn"]] = Channel(fields[b"topic"].decode(), kind)
                elif fields[b"op"] == _MESSAGE:
                    seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
                    yield Message(channels[fields[b"conn"]], seconds * SECOND + nanoseconds, data)
            except (struct.error, KeyError, UnicodeDecodeError):
                note_loss("some records are damaged and were skipped")


def _unchunked(file: BinaryIO, note_loss: NoteLoss) -> Iterator[tuple[_Fields, bytes]]:
    for fields, data, whole in _records(file):
        if fields[b"op"] == _CHUNK:
            # The chunk being written when recording stopped has length 0, and runs to the end.
            packed = data if whole and data else (data or file.read(MAX_CHUNK_BYTES)).rstrip(b"\0")
            content = inflate(packed, fields.get(b"compression", b"").decode(errors="replace"))
            if whole and data and not content:
                note_loss("a damaged chunk was skipped")
            inside = _records(io.BytesIO(content))
            yield from ((inner, body) for inner, body, intact in inside if intact)
        elif whole:
            yield fields, data


def _records(file: BinaryIO) -> Iterator[tuple[_Fields, bytes, bool]]:
    """After a power cut a file can end in zeros, which may begin inside the record before."""
    while True:
        header, whole = _sized(file)
        fields = _fields(header)
        if not whole or b"op" not in fields:
            return
        data, whole = _sized(file)
        following = file.read(4)
        file.seek(-len(following), io.SEEK_CUR)
        yield fields, data, whole and following != bytes(4)


def _sized(file: BinaryIO) -> tuple[bytes, bool]:
    prefix = file.read(4)
    length = int.from_bytes(prefix, "little")
    data = file.read(min(length, MAX_CHUNK_BYTES))
    return data, len(prefix) == 4 and len(data) == length


def _fields(header: bytes) -> _Fields:
    stream, fields = io.BytesIO(header), {}
    while field := _sized(stream)[0]:
        name, _, value = field.partition(b"=")
        fields[name] = value
    return fields
