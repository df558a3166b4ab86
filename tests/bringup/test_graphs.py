import importlib.util
from pathlib import Path

import pytest

from lodenav_bringup.graphs import GRAPHS
from lodenav_core import InputError

ROOT = Path(__file__).parents[2]


def parameters(graph, **arguments):
    return {plan.kind.name: plan.parameters for plan in GRAPHS[graph].plan(arguments)}


def test_replay_takes_topics_and_frames_from_the_log(data):
    found = parameters(
        "replay", log=str(data / "bags/pioneer"), map="m.yaml", initial_pose="-1 2 3"
    )
    assert found["amcl"]["scan_topic"] == found["player"]["wait_for"] == "/base_scan"
    assert (found["amcl"]["initial_pose.x"], found["amcl"]["use_sim_time"]) == (-1, True)
    assert Path(found["map_server"]["yaml_filename"]).is_absolute()


def test_inertial_plays_a_log_only_if_given_and_never_filters_its_own_output(data):
    assert set(parameters("inertial", model="m")) == {
        "imu_filter",
        "learned_speed",
        "dead_reckoning",
    }
    found = parameters("inertial", model="m", log=str(data / "bags/husky.bag"))
    assert set(found) == {"learned_speed", "dead_reckoning", "player"}
    assert (found["learned_speed"]["imu_topic"], found["player"]["without_odometry"]) == (
        "/imu/data",
        True,
    )


def test_arguments_override_the_shipped_configuration():
    config = str(ROOT / "config/localization.yaml")
    found = parameters("localization", config=config, map="m.yaml", scan_topic="front")["amcl"]
    assert (found["scan_topic"], found["max_speed"]) == ("front", 2.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "a map is needed"),
        ({"mapp": "m"}, "Did you mean 'map'"),
        ({"map": "m", "initial_pose": "1 2"}, "X Y YAW"),
        ({"map": "m", "initial_pose": "1 2 nan"}, "finite"),
        ({"map": "m", "use_sim_time": "maybe"}, "true or false"),
    ],
)
def test_mistakes_are_found_before_any_node_starts(arguments, message):
    with pytest.raises(InputError, match=message):
        parameters("localization", **arguments)


@pytest.mark.skipif(not importlib.util.find_spec("rclpy"), reason="needs a colcon build")
@pytest.mark.parametrize("name", GRAPHS)
def test_colcon_installed_what_ros2_launch_looks_for(name):
    from ament_index_python import get_package_prefix, get_package_share_path

    assert (get_package_share_path("lodenav_bringup") / f"launch/{name}.launch.py").is_file()
    for node in GRAPHS[name].nodes:
        assert Path(
            get_package_prefix(node.package), "lib", node.package, node.executable
        ).is_file()
