import math
from pathlib import Path

import pytest
import yaml
from scipy.spatial.transform import Rotation

from lodenav_bringup.graphs import GRAPHS
from lodenav_core import InputError
from lodenav_drivers.mounts import parse_mounts
from lodenav_sim import sensors

CONFIG = Path(__file__).parents[2] / "config"
DRIVERS = {f"{name}_driver" for name in ("imu", "lidar", "sonar", "camera", "base")}
GONE = object()


def planned(file, **arguments):
    plans = GRAPHS["robot"].plan({"robot": str(file), **arguments})
    return {plan.kind.name: plan.parameters for plan in plans}


def chair(folder, changes):
    """The shipped wheelchair, with a map and with some dotted keys changed."""
    document = yaml.safe_load((CONFIG / "wheelchair.yaml").read_text()) | {"map": "floor.yaml"}
    for name, value in changes.items():
        *path, last = name.split(".")
        section = document
        for key in path:
            section = section[key]
        section.pop(last) if value is GONE else section.update({last: value})
    (folder / "robot.yaml").write_text(yaml.safe_dump(document, sort_keys=False))
    return folder / "robot.yaml"


def test_the_wheelchair(tmp_path):
    nodes = planned(chair(tmp_path, {}))
    assert nodes.keys() > DRIVERS | {"map_server", "amcl", "navigator", "safety", "mounts"}
    assert list(nodes)[-1] == "base_driver"
    assert nodes["map_server"]["yaml_filename"] == str(tmp_path / "floor.yaml")
    for node in ("navigator", "safety"):
        assert set(nodes[node]["range_topics"].split()) == set(sensors.RANGE_TOPICS.split())
        assert (nodes[node]["footprint.width"], nodes[node]["latency"]) == (0.65, 0.2)
    assert nodes["sonar_driver"]["sensors"].startswith("front_left:0 left:2 rear_right:4 c")
    mounts = parse_mounts(nodes["mounts"]["mounts"])
    for link in sensors.mounts(0):
        assert mounts[link.child].to_pose() == pytest.approx(link.transform.to_pose(), abs=1e-3)


def test_no_node_may_end_without_ending_the_graph(tmp_path):
    """A safety node that was started again would have forgotten an emergency stop."""
    assert all(plan.essential for plan in GRAPHS["robot"].plan({"robot": str(chair(tmp_path, {}))}))


def test_the_car_has_nothing_that_commands_a_motor():
    nodes = planned(CONFIG / "imu_car.yaml", model="mine")
    assert nodes.keys() == {"imu_driver", "mounts", "imu_filter", "learned_speed", "dead_reckoning"}
    assert (nodes["learned_speed"]["model"], nodes["imu_filter"]["publish_tf"]) == ("mine", False)


def test_poses_follow_urdf():
    (mount,) = parse_mounts("laser 1 2 3 0.3 -0.4 2").values()
    assert mount.translation == (1, 2, 3)
    expected = Rotation.from_euler("xyz", [0.3, -0.4, 2]).as_matrix()
    assert mount.rotation_matrix() == pytest.approx(expected)


def test_any_driver_can_be_left_out_and_its_sensor_still_counts(tmp_path):
    lidar = {"driver": "external", "frame_id": "rplidar", "pose": {"roll": math.pi}}
    file = chair(tmp_path, {"lidar": lidar, "imu": {"driver": "external"}})
    nodes = planned(file, external="base, sonar,camera")
    assert not nodes.keys() & DRIVERS
    assert (nodes["safety"]["scan_topic"], len(nodes["safety"]["range_topics"].split())) == (
        "scan",
        8,
    )
    mounts = parse_mounts(nodes["mounts"]["mounts"])
    assert ("imu_link" in mounts, mounts["rplidar"].rotate((0, 0, 1))[2]) == (False, -1)


def test_a_base_always_has_the_safety_node_but_a_navigator_only_with_a_pose(tmp_path):
    nodes = planned(chair(tmp_path, {"estimators": [], "map": GONE, "lidar": GONE}))
    assert ("navigator" in nodes, nodes["safety"]["scan_topic"]) == (False, "")


def test_arguments_override_the_parameter_file_which_overrides_the_robots(tmp_path):
    text = "lidar_driver: {frame_id: front}\nmap_server: {yaml_filename: a}\nlatency: 0.3"
    (tmp_path / "config.yaml").write_text(text)
    file = chair(tmp_path, {"camera.port": 0, "parameters.calibration": "imu.yaml"})
    nodes = planned(file, config=str(tmp_path / "config.yaml"), map="/b.yaml")
    assert "front" in parse_mounts(nodes["mounts"]["mounts"])
    assert (nodes["map_server"]["yaml_filename"], nodes["safety"]["latency"]) == ("/b.yaml", 0.3)
    assert nodes["imu_filter"]["calibration"] == str(tmp_path / "imu.yaml")
    assert nodes["camera_driver"]["port"] == "0"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"version": 2}, "'version' is 2"),
        ({"version": GONE}, "version: 1"),
        ({"footprint.width": GONE, "footprint.widht": 0.6}, "Did you mean 'width'"),
        ({"imu.driver": GONE, "imu.drivre": "bno055"}, "Did you mean 'driver'"),
        ({"imu.pose": GONE, "imu.poes": {}}, "Did you mean 'pose'"),
        ({"lidra": {}}, "Did you mean 'lidar'"),
        ({"imu.driver": "bno55"}, "imu: .* Did you mean 'bno055'"),
        ({"imu.driver": ["a"]}, "imu: there is no driver"),
        ({"imu.buad": 9600}, "imu: .* Did you mean 'baud'"),
        ({"imu.port": "/dev/lodenav/motors"}, "port of 'imu' already"),
        ({"imu.port": "tcp://localhost"}, "tcp://HOST:PORT"),
        ({"imu.frame_id": "laser"}, "mounted twice"),
        ({"imu.frame_id": "base_link"}, "on itself"),
        ({"lidar.port": GONE}, "lidar: 'port' has to be given"),
        ({"lidar.port": "a\0"}, "printable"),
        ({"lidar.pose": None}, "lidar: it needs a 'pose'"),
        ({"lidar.pose": [0, 0, 0]}, "name: value"),
        ({"lidar.pose.yaw": 90}, "'yaw' must be from -6.3 to 6.3 rad"),
        ({"lidar": GONE}, "'mcl' needs a lidar, or a camera"),
        ({"base.wheel_radius": 160}, "base: 'wheel_radius' must be from"),
        ({"base.track": GONE}, "base: 'track' has to be given"),
        ({"footprint.width": GONE}, "needs a 'footprint'"),
        ({"sonar.sensors.left.address": 0}, "two sonars have"),
        ({"sonar.sensors.left.address": GONE}, "left: it needs an 'address'"),
        ({"sonar.sensors.left side": {}}, "not fit for a topic"),
        ({"sonar.sensors.left.group": 3, "sonar.sensors.right.group": 4}, "Regroup them"),
        ({"estimators": ["amcl"]}, "Did you mean 'mcl'"),
        ({"estimators": ["inertial"]}, "'base' and 'inertial' would both give odometry"),
        ({"map": GONE}, "a map is needed"),
        ({"parameters.safety": {"brakes": 1}}, "Did you mean 'braking'"),
        ({"parameters.use_sim_time": True}, "not for a real robot"),
    ],
)
def test_mistakes_are_named_before_any_node_starts(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        planned(chair(tmp_path, changes))


def test_a_camera_with_a_model_takes_the_lidars_place(tmp_path):
    file = chair(tmp_path, {"lidar": GONE, "camera.compressed": True})
    nodes = planned(file, map=str(CONFIG.parent / "maps/loop.yaml"), camera_model="sim-loop")
    assert nodes["place_recognition"]["image_topic"] == "camera/image_raw/compressed"
    assert nodes["amcl"]["sensors"] == "camera sonar"
    assert nodes["amcl"]["range_topics"] == nodes["safety"]["range_topics"] != ""
    with pytest.raises(InputError, match="made for another map"):
        planned(file, map=str(CONFIG.parent / "maps/office.yaml"), camera_model="sim-loop")
