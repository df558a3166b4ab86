"""Reads a rosbag2 sqlite3 file, and its write-ahead log if the recorder left one."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing
from pathlib import Path

from lodenav_logs.bags.storage import Channel, Message

MAGIC = b"SQLite format 3\0"


def connect(path: Path) -> sqlite3.Connection:
    # Immutable leaves no file behind and works on read-only media, but ignores the log.
    mode = "mode=rw" if write_ahead_log(path) else "immutable=1"
    return sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)


def write_ahead_log(path: Path) -> Path | None:
    log = path.with_name(f"{path.name}-wal")
    return log if log.is_file() and log.stat().st_size else None


def read_channels(database: sqlite3.Connection) -> dict[int, Channel]:
    rows = database.execute("SELECT id, name, type FROM topics")
    return {number: Channel(name, kind) for number, name, kind in rows}


def count_messages(path: Path) -> dict[Channel, int]:
    with closing(connect(path)) as database:
        channels = read_channels(database)
        rows = database.execute("SELECT topic_id, count(*) FROM messages GROUP BY topic_id")
        return {channels[number]: count for number, count in rows}


def read_messages(path: Path, topics: Collection[str]) -> Iterator[Message]:
    with closing(connect(path)) as database:
        channels = read_channels(database)
        wanted = [number for number, channel in channels.items() if channel.topic in topics]
        query = (
            "SELECT topic_id, timestamp, data FROM messages "
            f"WHERE topic_id IN ({','.join('?' * len(wanted))}) ORDER BY timestamp, id"
        )
        for number, received, data in database.execute(query, wanted):
            yield Message(channels[number], received, data)
