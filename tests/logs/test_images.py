import struct
from dataclasses import replace

import cv2
import numpy as np
import pytest

from lodenav_core import InputError
from lodenav_core.images import decode_image, image_from
from lodenav_core.samples import Image, Range
from lodenav_logs import cdr, open_log, read_trajectory
from lodenav_logs.log import RANGE, Record
from lodenav_logs.sources import Sources
from support.bags import write_ros1, write_ros2

PIXELS = np.random.default_rng(0).integers(0, 255, (6, 10, 3), np.uint8)
PNG = cv2.imencode(".png", PIXELS)[1].tobytes()
RAW = cdr.build.image(Image(5, "camera", PIXELS))


def images(path):
    with open_log(path) as log:
        return list(log.samples([Sources(log).image_topic()])), log.losses


@pytest.mark.parametrize("write", [write_ros1, write_ros2])
def test_raw_and_compressed_images_in_a_bag_are_one_camera(tmp_path, write):
    packed = cdr.build.compressed_image(5, "camera", PNG, "png")
    bag = write(tmp_path / "b.bag", [("/image", 5, RAW), ("/image/compressed", 5, packed)])
    with open_log(bag) as log:
        assert Sources(log).image_topic() == "/image"
        assert [each.pixels.tolist() for each in log.samples()] == [PIXELS.tolist()] * 2


def test_encodings_and_padded_rows():
    padded = np.pad(PIXELS[..., ::-1].reshape(6, 30), ((0, 0), (0, 2))).ravel()
    assert (image_from(replace(RAW, encoding="rgb8", step=32, data=padded)).pixels == PIXELS).all()
    grey = (PIXELS[..., 0].astype(int) * 257).astype(">u2").view(np.uint8).ravel()
    found = image_from(replace(RAW, encoding="mono16", is_bigendian=1, step=20, data=grey)).pixels
    assert np.abs(found.astype(int) - PIXELS[..., :1]).max() <= 1
    yuyv = image_from(
        replace(RAW, encoding="yuv422_yuy2", step=20, data=np.full(120, 128, np.uint8))
    )
    assert np.abs(yuyv.pixels.astype(int) - 130).max() <= 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"encoding": "16UC1"}, "not camera images"),
        ({"height": 7}, "came with 180 bytes"),
        ({"width": 10**5, "height": 10**5}, "40,000,000 pixels"),
    ],
)
def test_a_bad_image_says_why(change, message):
    with pytest.raises(InputError, match=message):
        image_from(replace(RAW, **change))


def test_a_huge_image_is_refused_from_its_header():
    with pytest.raises(InputError, match="40,000,000 pixels"):
        decode_image(b"P6 9000 9000 255 ")


@pytest.mark.parametrize("frame", ["a", "abc", "abcd", "sonar_left"])
def test_a_range_from_before_it_had_a_variance(tmp_path, frame):
    reading = Range(7, frame, 0.5, 0.25, 4.0, 1.5)
    message = cdr.build.range(reading)
    with open_log(write_ros2(tmp_path / "b", [("/r", 7, message)])) as log:
        assert log.topics["/r"] == RANGE
        assert log.decode(Record("/r", 7, cdr.serialize(message)[:-4])) == [reading]
        assert list(log.samples()) == [reading]
    old = struct.pack(
        f"<4I{len(frame)}sB4f", 0, 0, 7, len(frame), frame.encode(), 0, 0.5, 0.25, 4, 1.5
    )
    with open_log(write_ros1(tmp_path / "b.bag", [("/r", 7, message)])) as log:
        assert log.decode(Record("/r", 7, old)) == [reading]


@pytest.mark.parametrize(
    "text",
    [
        "t,image\n1,a.png\n2.5,b 2.png\n",
        "\ufefffile;time (ms);x;y\r\na.png;1000;0,5;1\r\nb 2.png;2500;1,5;2\r\n",
        't, image, x, y, yaw\n1, "a.png", 0.5, 1, 0\n2.5, .\\b 2.png, 1.5, 2, 1\n',
    ],
)
def test_a_folder_of_images_with_a_csv(tmp_path, text):
    for name in ("a.png", "b 2.png"):
        (tmp_path / name).write_bytes(PNG)
    (tmp_path / "list.csv").write_text(text, newline="")
    for path in (tmp_path, tmp_path / "list.csv"):
        found, losses = images(path)
        assert ([each.stamp for each in found], losses) == ([10**9, 25 * 10**8], [])
        assert (found[1].pixels == PIXELS).all()
    if "x" in text:
        assert read_trajectory(open_log(tmp_path)).poses[:, :2].tolist() == [[0.5, 1], [1.5, 2]]


def test_missing_and_damaged_images_are_skipped_and_named(tmp_path):
    (tmp_path / "a.png").write_bytes(PNG)
    (tmp_path / "c.png").write_text("oops")
    (tmp_path / "poses.csv").write_text("t,image\n1,a.png\n2,b.png\n3,c.png\n4,d.png\n")
    found, losses = images(tmp_path)
    assert len(found) == 1
    assert [loss.split()[3] for loss in losses] == ["b.png", "c.png"]


def test_a_first_row_without_a_time_is_not_taken_for_a_title(tmp_path):
    (tmp_path / "poses.csv").write_text("t,image\nn/a,a.png\n2,b.png\n")
    with pytest.raises(InputError, match=r"row of a\.png has no time"):
        open_log(tmp_path)
