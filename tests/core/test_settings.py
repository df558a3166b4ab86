import math

import pytest

from lodenav_bringup.graphs import GRAPHS
from lodenav_core import InputError
from lodenav_core.config_file import format_config, read_config
from lodenav_core.errors import slip_of
from lodenav_localization import LocalizerSettings
from lodenav_localization.settings import MapServerSettings

NODES = {"amcl": LocalizerSettings(), "map_server": MapServerSettings()}


def read(folder, text):
    (folder / "robot.yaml").write_text(text)
    return read_config(folder / "robot.yaml", NODES)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"update_min_d": math.nan}, "'update_min_d' must be finite"),
        ({"initial_pose.x": math.inf}, "'initial_pose.x' must be finite"),
        ({"max_beams": 2.5}, "'max_beams' must be a whole number"),
        ({"max_beams": True}, "'max_beams' must be a whole number"),
        ({"tf_broadcast": "no"}, "true or false"),
        ({"max_speed": -1}, "from 0.01 to 100 m/s"),
        ({"min_particles": 3000}, "above 'max_particles'"),
        ({"max_partciles": 1}, "Did you mean 'max_particles'"),
    ],
)
def test_bad_values_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        LocalizerSettings().updated(changes)


@pytest.mark.parametrize(
    "text",
    [
        "amcl:\n  ros__parameters:\n    max_beams: 30\n    initial_pose: {x: 1e0}\n",
        "/amcl:\n  max_beams: 30\n  initial_pose.x: 1\n",
        "/**:\n  ros__parameters:\n    max_beams: 30\n    initial_pose.x: 1\n    other: 2\n",
        "max_beams: 30\ninitial_pose:\n  x: 1\n",
        "max_beams:\xa030\ninitial_pose:\n\xa0\xa0x: 1\n",
    ],
)
def test_every_spelling_of_a_file(tmp_path, text):
    changes = {"max_beams": 30, "initial_pose.x": 1}
    assert read(tmp_path, text) == {"amcl": changes, "map_server": {}}


def test_a_nav2_file_is_usable_and_says_what_it_ignores(tmp_path, caplog):
    text = (
        "amcl: {ros__parameters: {alpha1: 0.2, max_beams: 60}}\n"
        "map_saver: {ros__parameters: {timeout: 5}}\n"
        "amcl_2: {ros__parameters: {max_beams: 5}}\n"
        "/**: {ros__parameters: {mag_topic: a, base_frame: b, speed: 1}}\n"
        "costmap: {costmap: {ros__parameters: {width: 3}}}\n"
    )
    assert read(tmp_path, text)["amcl"] == {"max_beams": 60}
    assert "no effect in Lodenav: alpha1" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("acml: {ros__parameters: {max_beams: 30}}", "Did you mean 'amcl'"),
        ("AMCL: {ros__parameters: {max_beams: 30}}", "Did you mean 'amcl'"),
        ("amcI: {ros__parameters: {max_beams: 30}}", "Did you mean 'amcl'"),
        ("map_servre_: {ros__parameters: {}}", "Did you mean 'map_server'"),
        ("map_sarver: {ros__parameters: {yaml_filename: a}}", "Did you mean 'map_server'"),
        ("amcl: {ros_parameters: {max_beams: 30}}", "Did you mean 'ros__parameters'"),
        ("amcl: {ros__parameters: , max_beams: 30}", "indented below 'ros__parameters'"),
        ("/**: {ros__parameters: {max_baems: 30}}", "Did you mean 'max_beams'"),
        ("inital_pose: {x: 1}", "Did you mean 'initial_pose'"),
        ("amcl: {max_beam: 30}", "Did you mean 'max_beams'"),
        ("max_beams: 30\nmax_beams: 40", "line 2: .* given twice"),
        ("amcl: [1", "line 1: not valid YAML"),
        ("- 1", "expected lines of"),
        ("a: &a [*a]", "expands to more than"),
        ("a: !!python/object/apply:os.getcwd []", "not valid YAML"),
        pytest.param("#" * 1_000_001, "characters at most", id="oversized"),
    ],
)
def test_bad_files_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"robot\.yaml.*{message}"):
        read(tmp_path, text)


def test_no_setting_is_taken_for_a_slip_of_another():
    names = {name for g in GRAPHS.values() for node in g.nodes for name in node.defaults.values()}
    assert not {name: meant for name in names if (meant := slip_of(name, names - {name}))}


def test_saved_settings_read_back(tmp_path):
    settings = LocalizerSettings().updated({"initial_pose.yaw": 1e-7, "scan_topic": "on"})
    assert (
        NODES["amcl"].updated(read(tmp_path, format_config({"amcl": settings}))["amcl"]) == settings
    )
