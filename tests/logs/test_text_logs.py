import bz2
import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lodenav_core import InputError, Pose, Trajectory
from lodenav_logs import open_log, read_trajectory, write_tum

CARMEN = """# a comment
PARAM robot_frontlaser_offset -0.04 nohost 0
ODOM 1 2 0.5 0 0 0 976052857.337284 nohost 0.0
FLASER 4 1.0 2.0 81.83 4.0 9 9 9 1.5 2 0.5 976052857.337530 nohost 0.1
FLASER 5 1.0 2.0 3.0 4.0 5.0 9 9 9 1.6 2 0.5 976052857.237530 nohost 0.2
"""
TUM = "1403636579.763555584 1.5 -2.25 0 0 0 0.6 0.8\n1403636580.5 3 4 0 0 0 0 1\n"


def saved(folder, content, name="log"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return open_log(folder / name)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
def test_carmen(tmp_path, pack):
    log = saved(tmp_path, pack(CARMEN.encode()))
    even, odd = log.samples(["/scan"])
    assert (even.stamp, odd.stamp) == (976052857_337530000, 976052857_237530000)
    assert even.ranges.tolist() == [1, 2, math.inf, 4]
    assert even.angle_min == pytest.approx(-math.pi / 2)
    assert even.angle_increment == odd.angle_increment == pytest.approx(math.pi / 4)
    poses = [sample.transform.to_pose() for sample in log.samples(["/tf_static", "/tf", "/odom"])]
    assert np.allclose(poses, [(-0.04, 0, 0), (1, 2, 0.5), (1.5, 2, 0.5), (1.6, 2, 0.5)])


def test_robotlaser_lines_replace_their_flaser_twins(tmp_path):
    line = "ROBOTLASER1 0 -1 2 1 30 0.01 0 3 1 30 2 2 7 7 5.2 1 0 5 1 0 0 0 0 0 0 12.5 host 0\n"
    log = saved(tmp_path, CARMEN + line)
    mount, odometry, scan = log.samples(["/tf_static", "/tf", "/scan"])
    assert (scan.angle_min, scan.angle_increment, scan.ranges.tolist()) == (-1, 1, [1, math.inf, 2])
    assert mount.transform.to_pose() == pytest.approx((0.2, 0, 0))
    assert odometry.transform.to_pose() == Pose(5, 1, 0)


@given(st.integers(len("FLASER"), 66))
def test_a_carmen_line_cut_anywhere_is_skipped_and_reported(tmp_path, length):
    log = saved(tmp_path, CARMEN + CARMEN.splitlines()[-1][:length])
    assert len(list(log.samples(["/scan"]))) == 2
    assert "line 6" in log.losses[0]


def test_a_compressed_log_that_was_cut_keeps_its_start(tmp_path):
    lines = "".join(f"ODOM {i} 0 0 0 0 0 {i}.5 host 0\n" for i in range(5000))
    log = saved(tmp_path, gzip.compress(lines.encode())[:-5000])
    stamps = [sample.stamp // 10**9 for sample in log.samples()]
    assert 3000 < len(stamps) < 5000
    assert stamps == list(range(len(stamps)))
    assert "cut short" in log.losses[0]


@given(
    st.lists(st.sampled_from([*CARMEN.split(), "\n", "nan", "inf", "-1", "1e400", "ROBOTLASER1"]))
)
def test_no_text_crashes_the_carmen_reader(tmp_path, words):
    log = saved(tmp_path, CARMEN + " ".join(words))
    assert all(log.serialize(record) for record in log.records())


@pytest.mark.parametrize(
    "content",
    [
        TUM,
        TUM.replace("\n", "\r\n").encode("utf-8-sig"),
        TUM.encode("utf-16"),
        TUM.replace("\n", "\r\r"),
        "Run 3\ntime x y z qx qy qz qw\n" + TUM.replace(" ", "\t"),
        TUM.replace(" ", ", "),
        TUM.replace(" ", ","),
        "sep=;\n" + TUM.replace(" ", ";").replace(".", ",") + ";;;;;;;\n",
        TUM.replace(".", ","),
    ],
)
def test_tum_as_people_save_it(tmp_path, content):
    trajectory = read_trajectory(saved(tmp_path, content))
    assert trajectory.stamps.tolist() == [1403636579_763555584, 1403636580_500000000]
    assert np.allclose(trajectory.poses, [(1.5, -2.25, 2 * math.atan(0.75)), (3, 4, 0)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no data"),
        ("Dear diary", "not a ROS 2 bag"),
        (bytes(range(256)), "not a ROS 2 bag"),
        (TUM + "1 2 3\n" + TUM, "line 3: expected 8 columns"),
        ("a,b,c,d\n1,2,3,4\n", "expected the columns .* found a, b, c, d"),
        ("x,y,z\n1,2,3\n", "no time column"),
        ("t,x,y,qx,qy,qz\n1,2,3,0,0,0\n", "no column for quaternion.w"),
        ("t,x,y,z\n#REF!,2,3,4\n2,2,3,4\n", "line 2"),
        pytest.param("x" * 2_000_000, "characters at most", id="oversized"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_trajectory(saved(tmp_path, content))


@given(st.lists(st.tuples(st.integers(0, 2**62), *[st.floats(-3, 3)] * 3), min_size=1))
def test_tum_round_trips(tmp_path, rows):
    written = Trajectory(np.array([row[0] for row in rows]), np.array([row[1:] for row in rows]))
    write_tum(written, tmp_path / "path.tum")
    read = read_trajectory(open_log(tmp_path / "path.tum"))
    assert read.stamps.tolist() == written.stamps.tolist()
    assert np.allclose(read.poses, written.poses, atol=1e-6)
