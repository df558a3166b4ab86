import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from lodenav_core import Imu, InputError, MagneticField
from lodenav_core.imu_block import imu_blocks
from lodenav_logs import open_log, read_trajectory
from lodenav_logs.tables.imu_table import read_imu_blocks
from support.bags import write_ros2
from support.imu import G

ROWS = np.array(
    [[10.5, 0.25, -1.5, 9.75, 0.125, -0.5, 0.0], [10.51, 1.0, 2.0, 9.5, 0.0, 0.25, -1.0]]
)
PLAIN = "t,ax,ay,az,gx,gy,gz"
DEGREES = [1, 1, 1, 1, *[180 / math.pi] * 3]


def table(header=PLAIN, rows=ROWS, separator=","):
    lines = [separator.join(f"{value:.15g}" for value in row) for row in rows]
    return "\n".join([header.replace(",", separator), *lines]) + "\n"


def opened(folder, content, name="imu.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return open_log(folder / name)


def numbers(log):
    return np.array(
        [[s.stamp / 1e9, *s.accel, *s.gyro] for s in log.samples() if isinstance(s, Imu)]
    )


@pytest.mark.parametrize(
    "content",
    [
        table(),
        table(""),
        table("# " + PLAIN, separator=" "),
        table(separator="\t").encode("utf-16"),
        "Cart 7, test 2\nRate: 100\n\n" + table(separator=";").replace(".", ","),
        '"' + table(separator='","').replace(".", ",").replace("\n", '"\n"')[:-1],
        table("Time,Gyr_Z,Gyr_Y,Gyr_X,Acc_Z,Acc_Y,Acc_X", ROWS[:, [0, 6, 5, 4, 3, 2, 1]]),
        table("timestamp_ms,accX,accY,accZ,gyroX,gyroY,gyroZ", ROWS * [1000, 1, 1, 1, 1, 1, 1]),
        table("t,ax [g],ay [g],az [g],gx,gy,gz", ROWS / [1, G, G, G, 1, 1, 1]),
        table("t,x_acc,y_acc,z_acc,gx_dps,gy_dps,gz_dps", ROWS * DEGREES),
        table(PLAIN + "\ns,m/s^2,m/s^2,m/s^2,deg/s,deg/s,deg/s", ROWS * DEGREES),
        table("t,ax (m/s²),ay,az,gx (°/s),gy (°/s),gz (°/s)", ROWS * DEGREES).encode("cp1252"),
        table("n,t,ax,ay,az,gx,gy,gz,temperature", np.pad(ROWS, ((0, 0), (1, 1)))),
    ],
)
def test_as_people_save_it(tmp_path, content):
    log = opened(tmp_path, content)
    assert numbers(log) == pytest.approx(ROWS)
    assert log.losses == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("t,ax,ay,az,gx,gy,other"), "no column for gyro.z"),
        (table("t,ax (ft),ay,az,gx,gy,gz"), r"unit of 'ax \(ft\)'"),
        (table("t,ax,acc_x,az,gx,gy,gz"), "the same quantity"),
        (table("n,ax,ay,az,gx,gy,gz"), "no time column"),
        (table("t,FreeAcc_X,FreeAcc_Y,FreeAcc_Z,gx,gy,gz"), "gravity was removed"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"imu\.csv: .*{message}"):
        opened(tmp_path, content)


def test_bad_rows_are_skipped_and_reported(tmp_path):
    log = opened(tmp_path, table() + "11,1,n/a,9,0,0,0\n11.1,1,2,9,0,0,0\n11.2,1,2")
    assert len(numbers(log)) == 3
    assert "2 row(s)" in log.losses[0]
    assert "line 4" in log.losses[0]


@given(st.text('0123456789.,;\t\n "-e:#tagxyz()', max_size=200))
def test_no_text_crashes_the_table_reader(tmp_path, text):
    for content in (text, table() + text):
        try:
            outcome = all(
                len(s.accel) == 3 for s in opened(tmp_path, content).samples(["/imu/data_raw"])
            )
        except InputError as error:
            outcome = "imu.csv" in str(error)
        assert outcome


def test_a_bag_made_from_a_csv_gives_the_same_samples(tmp_path):
    rows = np.hstack([ROWS, [[20, 0, -40]] * 2])
    log = opened(tmp_path, table(PLAIN + ",mx (uT),my (uT),mz (uT)", rows))
    samples = list(log.samples())
    assert samples[0] == MagneticField(10_500_000_000, "imu_link", pytest.approx((2e-5, 0, -4e-5)))
    from lodenav_logs.cdr import standard_types

    decode = standard_types().deserialize_cdr
    messages = [(*r[:2], decode(log.serialize(r), log.topics[r.topic])) for r in log.records()]
    assert list(open_log(write_ros2(tmp_path / "bag", messages)).samples()) == samples


def test_movella_counter_wraps_and_free_acceleration(tmp_path):
    attitude = Rotation.from_euler("xyz", [20, -30, 100], degrees=True)
    free = attitude.apply([1, 2, 9]) - [0, 0, G]
    header = (
        "SampleTimeFine,Euler_X,Euler_Y,Euler_Z,FreeAcc_X,FreeAcc_Y,FreeAcc_Z,Gyr_X,Gyr_Y,Gyr_Z"
    )
    rows = [[stamp, 20, -30, 100, *free, 0, 0, 180] for stamp in (2**32 - 5000, 3333)]
    first, second = numbers(opened(tmp_path, table(header, rows)))
    assert second - [first[0], 0, 0, 0, 0, 0, 0] == pytest.approx(
        [0.008333, 1, 2, 9, 0, 0, math.pi]
    )


def test_a_real_movella_export(data):
    rows = numbers(open_log(data / "imu-csv/movella-dot.csv"))
    assert len(rows) == 11998
    assert rows[1, [0, 3, 4]] == pytest.approx([403.899718, 9.5484447, math.radians(-0.87950313)])


def test_either_file_of_a_real_metawear_pair(data):
    accel, gyro = (numbers(open_log(path)) for path in sorted(data.glob("imu-csv/A-bench*")))
    assert np.array_equal(accel, gyro)
    assert accel[1] == pytest.approx(
        [
            1547219408.471,
            *np.multiply([0.005, 0.9625, -0.078], G),
            *np.radians([1.951, -4.695, -4.634]),
        ],
        abs=1e-6,
    )


def test_the_morpinet_layout(data):
    folder = data / "morpinet/syncdata"
    log = open_log(folder / "imu/IMU_h_2.npy")
    raw, fixes = np.load(folder / "imu/IMU_h_2.npy")[120], np.load(folder / "rtk/ned_h.npy")
    expected = [1, raw[0], -raw[1], -raw[2], *np.radians([raw[3], -raw[4], -raw[5]])]
    assert numbers(log)[120] == pytest.approx(expected)
    truth = read_trajectory(log)
    assert (truth.stamps[10], *truth.poses[10, :2]) == (10**9, fixes[10, 1], fixes[10, 0])
    with pytest.raises(InputError, match="Name one"):
        open_log(data / "morpinet")


@pytest.mark.parametrize(
    ("content", "last", "has_heading"),
    [
        ("t,x,y\n1,0,0\n2,3,4\n", (3, 4, 0), False),
        ("time;north (cm);east (cm)\n1;0;0\n2;400;300\n", (3, 4, 0), False),
        ("t,x,y,yaw (deg)\n1,0,0,0\n2,3,4,90\n", (3, 4, math.pi / 2), True),
        ("t x y z qw qx qy qz\n1 0 0 0 1 0 0 0\n2 3 4 0 1 0 0 1\n", (3, 4, math.pi / 2), True),
        ("1 0 0 0 0 0 0 1\n2 3 4 0 0 0 0 1\n", (3, 4, 0), False),
        ("t,lat,lon\n1,45,7\n2,45.001,7.001\n", (78.845, 111.132, 0), False),
    ],
)
def test_references(tmp_path, content, last, has_heading):
    truth = read_trajectory(opened(tmp_path, content))
    assert (tuple(truth.poses[-1]), truth.has_heading) == (
        pytest.approx(last, abs=0.002),
        has_heading,
    )


def same_in_blocks(path):
    with open_log(path) as by_row, open_log(path) as whole:
        expected = list(imu_blocks(by_row.samples()))
        found = list(read_imu_blocks(whole, "/imu/data_raw"))
        assert whole.losses == by_row.losses
    for ours, theirs in zip(found, expected, strict=True):
        assert (ours.stamps == theirs.stamps).all()
        assert np.array_equal(ours.readings, theirs.readings, equal_nan=True)
    return sum(len(block.stamps) for block in found)


@pytest.mark.parametrize("time", ["{}.125", "17000000{:02}.123456789", "17000000000{:02}"])
@pytest.mark.parametrize(
    "odd",
    ["", "1,2\n", "1,2,3,4,5,6,7,8\n", "# a note\n", "nan,1,1,1,1,1,1\n", "1,nan,1,1,1,1,1,\n"],
)
def test_a_table_read_in_blocks_is_the_same(tmp_path, time, odd):
    rows = [f"{time.format(row)},0.1,{row},9.8,1e-3,0,-2\n" for row in range(30)]
    (tmp_path / "imu.csv").write_text("".join(["t,ax,ay,az,gx,gy,gz\n", *rows[:9], odd, *rows[9:]]))
    assert same_in_blocks(tmp_path / "imu.csv") >= 30


def test_vendors_exports_read_in_blocks_are_the_same(data):
    assert all(map(same_in_blocks, sorted(data.glob("imu-csv/*.csv"))))
