"""Takes the messages out of a damaged sqlite3 file page by page.

SQLite finds rows through a tree of pages, and gives up when part of the tree was never
written. The leaves can be read without it: https://www.sqlite.org/fileformat2.html
"""

import mmap
import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from lodenav_logs.bags.sqlite import connect, read_channels
from lodenav_logs.bags.storage import Message, NoteLoss

_TABLE_LEAF = 0x0D
_INTEGER_BYTES = {1: 1, 2: 2, 3: 3, 4: 4, 5: 6, 6: 8, 8: 0, 9: 0}  # 8 and 9 stand for 0 and 1


def salvage_sqlite(path: Path, note_loss: NoteLoss) -> Iterator[Message]:
    with closing(connect(path)) as database:
        database.execute("PRAGMA writable_schema=ON")  # accept a file shorter than it claims
        channels = read_channels(database)
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        pages = _Pages(content)
        for page in pages.leaves_in_order():
            for start in _cell_offsets(page):
                try:
                    row = _message_row(pages.payload(page, start))
                except (IndexError, struct.error):
                    note_loss("some messages are incomplete and were skipped")
                    continue
                if row and row[0] in channels:
                    yield Message(channels[row[0]], row[1], row[2])


class _Pages:
    def __init__(self, content: mmap.mmap) -> None:
        self._content = content
        size = int.from_bytes(content[16:18])
        self._size = 65536 if size == 1 else size
        self._usable = self._size - content[20]

    def leaves_in_order(self) -> Iterator[bytes]:
        first_rows = {}
        for number in range(2, len(self._content) // self._size + 1):
            page = self._page(number)
            if page[0] == _TABLE_LEAF and (offsets := _cell_offsets(page)):
                first_rows[number] = _varint(page, _varint(page, offsets[0])[1])[0]
        return map(self._page, sorted(first_rows, key=first_rows.__getitem__))

    def payload(self, page: bytes, start: int) -> bytes:
        length, start = _varint(page, start)
        _, start = _varint(page, start)
        if length <= self._usable - 35:
            return page[start : start + length]
        least = (self._usable - 12) * 32 // 255 - 23
        local = least + (length - least) % (self._usable - 4)
        local = local if local <= self._usable - 35 else least
        payload = bytearray(page[start : start + local])
        (following,) = struct.unpack_from(">I", page, start + local)
        while len(payload) < min(length, len(self._content)):
            page = self._page(following)
            (following,) = struct.unpack_from(">I", page)
            payload += page[4 : self._usable]
        return bytes(payload[:length])

    def _page(self, number: int) -> bytes:
        if not 1 < number <= len(self._content) // self._size:
            raise IndexError(number)
        return self._content[(number - 1) * self._size : number * self._size]


def _cell_offsets(page: bytes) -> list[int]:
    count = min(int.from_bytes(page[3:5]), len(page) // 4)
    offsets = struct.unpack_from(f">{count}H", page, 8)
    return [offset for offset in offsets if 8 < offset < len(page) - 18]


def _message_row(payload: bytes) -> tuple[int, int, bytes] | None:
    """The topic, time and data, if this row has the columns of the messages table."""
    end, position = _varint(payload, 0)
    kinds = []
    while position < end:
        kind, position = _varint(payload, position)
        kinds.append(kind)
    if len(kinds) != 4 or kinds[3] < 12 or kinds[3] % 2 or {*kinds[1:3]} - {*_INTEGER_BYTES}:
        return None
    integers = []
    for kind in kinds[1:3]:
        digits = payload[position : (position := position + _INTEGER_BYTES[kind])]
        integers.append(int.from_bytes(digits, signed=True) + (kind == 9))
    return integers[0], integers[1], payload[position:]


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = 0
    for index in range(position, position + 8):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    return value << 8 | data[position + 8], position + 9
