import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lodenav_core import InputError, Scan
from lodenav_logs import open_log
from support import world
from support.bags import messages_of, write_ros1, write_ros2

SAMPLES = world.drive(world.lap(400))
WRITERS = {
    "mcap": lambda path, messages: write_ros2(path, messages),
    "mcap, zstd chunks": lambda path, messages: write_ros2(path, messages, "MCAP", "STORAGE"),
    "mcap, zstd file": lambda path, messages: write_ros2(path, messages, "MCAP", "FILE"),
    "sqlite3": lambda path, messages: write_ros2(path, messages, "SQLITE3"),
    "sqlite3, zstd file": lambda path, messages: write_ros2(path, messages, "SQLITE3", "FILE"),
    "sqlite3, zstd messages": lambda path, each: write_ros2(path, each, "SQLITE3", "MESSAGE"),
    "ros 1": lambda path, messages: write_ros1(path.with_suffix(".bag"), messages),
    "ros 1, bz2": lambda path, messages: write_ros1(path.with_suffix(".bag"), messages, "BZ2"),
    "ros 1, lz4": lambda path, messages: write_ros1(path.with_suffix(".bag"), messages, "LZ4"),
}


def scans(samples):
    return [(each.stamp, each.ranges.tobytes()) for each in samples if isinstance(each, Scan)]


def read(path):
    with open_log(path) as log:
        return list(log.samples()), log.losses


def storage_file(bag):
    return bag if bag.is_file() else next(f for f in bag.iterdir() if f.name != "metadata.yaml")


@pytest.fixture(params=WRITERS)
def bag(request, tmp_path):
    written = WRITERS[request.param](tmp_path / "drive", messages_of(SAMPLES))
    return written.rename(tmp_path / f"my drive #1{written.suffix}")


def test_every_format_gives_back_what_was_written(bag):
    for path in (bag, storage_file(bag)):
        samples, losses = read(path)
        assert (scans(samples), losses) == (scans(SAMPLES), [])
        assert {s for s in samples if not isinstance(s, Scan)} == {SAMPLES[0], *SAMPLES[1::2]}


@pytest.mark.parametrize("zeros", [0, 5000])
def test_a_power_cut_keeps_what_is_whole_and_says_so(bag, zeros):
    file = storage_file(bag)
    content = file.read_bytes()
    cut = content[: len(content) * 3 // 4 // 4096 * 4096] + bytes(zeros)
    file.write_bytes(cut)
    if bag.is_dir():
        (bag / "metadata.yaml").unlink()
    samples, losses = read(bag)
    found = scans(samples)
    assert 150 < len(found) < 400
    assert found == scans(SAMPLES)[: len(found)]
    assert any("cut short" in loss and "lost" in loss for loss in losses)
    assert file.read_bytes() == cut


@pytest.mark.parametrize("kind", ["mcap", "sqlite3", "ros 1"])
def test_damage_anywhere_is_survived_or_explained(tmp_path, kind):
    file = storage_file(WRITERS[kind](tmp_path / "bag", messages_of(SAMPLES[:21])))
    content = file.read_bytes()

    @given(st.integers(0, len(content)), st.binary(min_size=1, max_size=30), st.booleans())
    def check(position, garbage, cut):
        rest = b"" if cut else content[position + len(garbage) :]
        file.write_bytes(content[:position] + garbage + rest)
        try:
            outcome = len(read(file)[0]) <= 21
        except InputError as error:
            outcome = str(file) in str(error)
        assert outcome

    check()


def test_a_damaged_chunk_loses_only_itself(tmp_path):
    path = write_ros1(tmp_path / "drive.bag", messages_of(SAMPLES), "BZ2")
    content = bytearray(path.read_bytes())
    start = content.index(b"BZh", len(content) // 2) + 100
    content[start : start + 8] = bytes(8)
    path.write_bytes(content)
    samples, losses = read(path)
    assert 360 < len(scans(samples)) < 400
    assert scans(samples)[-1] == scans(SAMPLES)[-1]
    assert any("damaged chunk" in loss for loss in losses)


def test_messages_larger_than_a_sqlite_page_are_salvaged(tmp_path):
    ranges = np.arange(5000, dtype=np.float32)
    large = [replace(scan, ranges=ranges + i) for i, scan in enumerate(SAMPLES[2:80:2])]
    file = storage_file(write_ros2(tmp_path / "bag", messages_of(large), "SQLITE3"))
    file.write_bytes(file.read_bytes()[:-100_000])
    found = scans(read(file)[0])
    assert len(found) > 30
    assert found == scans(large)[: len(found)]


def test_rows_still_in_the_write_ahead_log_are_read(tmp_path):
    file = storage_file(write_ros2(tmp_path / "bag", messages_of(SAMPLES[:3]), "SQLITE3"))
    with closing(sqlite3.connect(file, isolation_level=None)) as recorder:
        recorder.execute("PRAGMA journal_mode=WAL")
        recorder.execute(
            "INSERT INTO messages SELECT id + 9, topic_id, timestamp + 1, data FROM messages"
        )
        crashed = shutil.copytree(file.parent, tmp_path / "crashed")
    assert len(read(crashed)[0]) == 6


def test_a_split_bag_is_read_in_order_and_a_missing_file_is_named(tmp_path):
    bag = tmp_path / "bag"
    bag.mkdir()
    names = [f"bag_{index}.mcap" for index in range(12)]
    for index, name in enumerate(names):
        part = write_ros2(tmp_path / f"part{index}", messages_of([SAMPLES[2 + 2 * index]]))
        storage_file(part).rename(bag / name)
    listing = f"rosbag2_bagfile_information: {{relative_file_paths: {names}}}"
    (bag / "metadata.yaml").write_text(listing)
    assert scans(read(bag)[0]) == scans(SAMPLES)[:12]
    (bag / "bag_3.mcap").unlink()
    (bag / "bag_11.mcap").write_bytes(b"")
    samples, losses = read(bag)
    assert len(samples) == 10
    assert [loss.split()[0] for loss in losses] == ["bag_3.mcap", "bag_11.mcap:"]


@pytest.mark.parametrize(
    ("name", "topic", "count"),
    [
        ("pioneer", "/base_scan", 958),
        ("husky.bag", "/imu/data", 11865),
        ("nav2_turtlebot.mcap", "/amcl_pose", 135),
        ("split", "AAA", 804),
    ],
)
def test_real_bags(data, name, topic, count):
    with open_log(data / "bags" / name) as log:
        assert (Counter(record.topic for record in log.records())[topic], log.losses) == (count, [])
