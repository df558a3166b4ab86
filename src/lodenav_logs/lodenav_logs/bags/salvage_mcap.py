"""Walks an MCAP file from its start, for when the index at its end is missing or wrong."""

import io
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from lodenav_logs.bags.storage import (
    MAX_CHUNK_BYTES,
    MCAP_MAGIC,
    Channel,
    Message,
    NoteLoss,
    Opcode,
    inflate_chunk,
)


def salvage_mcap(path: Path, note_loss: NoteLoss) -> Iterator[Message]:
    schemas: dict[int, str] = {}
    channels: dict[int, Channel] = {}
    with path.open("rb") as file:
        file.seek(len(MCAP_MAGIC))
        for opcode, body in _unchunked(file, note_loss):
            try:
                if opcode == Opcode.SCHEMA:
                    schemas[struct.unpack_from("<H", body)[0]] = _string(body, 2)
                elif opcode == Opcode.CHANNEL:
                    channel, schema = struct.unpack_from("<HH", body)
                    channels[channel] = Channel(_string(body, 4), schemas.get(schema, ""))
                elif opcode == Opcode.MESSAGE:
                    channel, _, received, _ = struct.unpack_from("<HIQQ", body)
                    yield Message(channels[channel], received, body[22:])
            except (struct.error, KeyError):
                note_loss("some records are damaged and were skipped")


def _unchunked(file: BinaryIO, note_loss: NoteLoss) -> Iterator[tuple[int, bytes]]:
    for opcode, body, whole in _records(file):
        if opcode == Opcode.DATA_END:
            return
        if opcode == Opcode.CHUNK:
            content = io.BytesIO(
                _chunk_content(body if whole else body.rstrip(b"\0"), whole, note_loss)
            )
            yield from ((inner, data) for inner, data, intact in _records(content) if intact)
        elif whole:
            yield opcode, body


def _records(file: BinaryIO) -> Iterator[tuple[int, bytes, bool]]:
    """After a power cut a file can end in zeros, which may begin inside the record before."""
    head = file.read(9)
    while len(head) == 9 and head[0]:
        opcode, length = struct.unpack("<BQ", head)
        body, head = file.read(min(length, MAX_CHUNK_BYTES)), file.read(9)
        yield opcode, body, len(body) == length and not head.startswith(b"\0")


def _chunk_content(body: bytes, whole: bool, note_loss: NoteLoss) -> bytes:
    if len(body) < 40:
        return b""
    size, checksum = struct.unpack_from("<QI", body, 16)
    compression = _string(body, 28)
    content = inflate_chunk(body[40 + len(compression) :], size, compression)
    if whole and (len(content) != size or checksum not in (0, zlib.crc32(content))):
        start, end = struct.unpack_from("<QQ", body)
        note_loss(
            f"a damaged or oversized chunk was skipped, from {start / 1e9:.3f} to {end / 1e9:.3f} s"
        )
        return b""
    return content


def _string(body: bytes, offset: int) -> str:
    (length,) = struct.unpack_from("<I", body, offset)
    return body[offset + 4 : offset + 4 + length].decode(errors="replace")
