"""Opens users' files. All text, however editors and spreadsheets save it, is decoded here."""

import codecs
import io
import os
from pathlib import Path
from typing import TextIO

from lodenav_core.errors import InputError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def user_path(name: str | Path) -> Path:
    """With `~` expanded. Path's own method raises an error for a user who does not exist."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


def open_binary(path: Path) -> io.BufferedReader:
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def detect_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if len(head) >= 4 and head[0] and head[2] and not head[1] and not head[3]:
        return "utf-16-le"
    if len(head) >= 4 and head[1] and head[3] and not head[0] and not head[2]:
        return "utf-16-be"
    return "utf-8-sig"


def decode(stream: io.BufferedReader) -> TextIO:
    """Any line ending reads as a newline. Bytes of a legacy code page read as U+FFFD."""
    return io.TextIOWrapper(stream, encoding=detect_encoding(stream.peek(4)), errors="replace")
