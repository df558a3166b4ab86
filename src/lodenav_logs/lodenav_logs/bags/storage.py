"""The terms in which the readers of single bag files answer."""

import bz2
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["MAX_CHUNK_BYTES", "ZSTD_MAGIC", "Channel", "Message", "NoteLoss", "inflate", "zstd"]

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_CHUNK_BYTES = 1 << 30

NoteLoss = Callable[[str], None]


class Channel(NamedTuple):
    topic: str
    type: str


class Message(NamedTuple):
    channel: Channel
    received: int
    data: bytes


def inflate(data: bytes, compression: str) -> bytes:
    """As much as can be decompressed, which for a chunk that was cut is its beginning."""
    if compression in ("", "none"):
        return data
    decompressor = {
        "zstd": zstd.ZstdDecompressor,
        "lz4": lz4.frame.LZ4FrameDecompressor,
        "bz2": bz2.BZ2Decompressor,
    }.get(compression)
    with suppress(zstd.ZstdError, RuntimeError, OSError, EOFError):
        return bytes(decompressor().decompress(data, MAX_CHUNK_BYTES)) if decompressor else b""
    return b""
