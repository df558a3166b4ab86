"""What the code imports, against what package.xml, pyproject.toml and the pip lists declare."""

import ast
import configparser
import re
import sys
import tomllib
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OURS = {manifest.parent.name for manifest in ROOT.glob("src/*/package.xml")}
PYTHON_PACKAGES = sorted(setup.parent.name for setup in ROOT.glob("src/*/setup.cfg"))

# Before adding to these two, find the key in ros/rosdistro, for Jazzy on Ubuntu noble.
ROS_KEYS = {
    *("action_msgs", "ament_cmake", "ament_index_python", "builtin_interfaces", "diagnostic_msgs"),
    *("geometry_msgs", "launch", "launch_ros", "nav_msgs", "rcl_interfaces", "rclpy", "ros2launch"),
    *("rosgraph_msgs", "rosidl_default_generators", "rosidl_default_runtime", "rviz2"),
    *("sensor_msgs", "std_msgs", "std_srvs", "tf2_msgs", "unique_identifier_msgs"),
    "visualization_msgs",
}
SYSTEM_KEYS = {
    "cv2": "python3-opencv",
    "matplotlib": "python3-matplotlib",
    "numpy": "python3-numpy",
    "PIL": "python3-pil",
    "rich": "python3-rich",
    "scipy": "python3-scipy",
    "serial": "python3-serial",
    "yaml": "python3-yaml",
}
PROGRAMS = {"lodenav_bringup": {"ros2launch", "rviz2"}}  # run, not imported
PIP_NAMES = {  # where they differ from the module's
    "backports": "backports-zstd",
    "cv2": "opencv-python-headless",
    "PIL": "pillow",
    "rosbags.image": "rosbags-image",
    "serial": "pyserial",
    "sklearn": "scikit-learn",
    "yaml": "pyyaml",
}


def sources(package):
    return sorted((ROOT / "src" / package / package).rglob("*.py"))


@cache
def imports(package):
    found = set()
    for node in (n for file in sources(package) for n in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            found.add(node.module)
    tops = {name if name in PIP_NAMES else name.split(".")[0] for name in found}
    return tops - sys.stdlib_module_names - {package, "compression"}  # standard since 3.14


def declared(package):
    manifest = ElementTree.parse(ROOT / "src" / package / "package.xml").getroot()
    return {entry.text for entry in manifest if entry.tag.endswith("depend")}


def requirements(lines):
    parsed = (Requirement(text) for line in lines if (text := line.partition("#")[0].strip()))
    return {canonicalize_name(each.name): each.specifier for each in parsed}


def pip_names(modules):
    return {PIP_NAMES.get(module, module) for module in modules - OURS - ROS_KEYS}


REQUIRED = requirements(PROJECT["dependencies"])
EXTRAS = requirements(line for each in PROJECT["optional-dependencies"].values() for line in each)
JAZZY = requirements((ROOT / "requirements-jazzy.txt").read_text().splitlines())


@pytest.mark.parametrize("package", sorted(OURS))
def test_every_key_is_one_that_rosdep_knows(package):
    assert not declared(package) - OURS - ROS_KEYS - set(SYSTEM_KEYS.values())


@pytest.mark.parametrize("package", PYTHON_PACKAGES)
def test_every_import_is_declared_or_comes_from_pip(package):
    missing = {
        name for name in imports(package) if SYSTEM_KEYS.get(name, name) not in declared(package)
    }
    assert not missing & (OURS | ROS_KEYS | SYSTEM_KEYS.keys())
    assert not pip_names(missing) - JAZZY.keys() - EXTRAS.keys()


@pytest.mark.parametrize("package", PYTHON_PACKAGES)
def test_nothing_is_declared_unused(package):
    text = "".join(file.read_text("utf-8") for file in sources(package))
    loaded_by_name = set(re.findall(r'"(\w+_msgs)/', text))
    imported = {SYSTEM_KEYS.get(name, name) for name in imports(package)}
    assert not declared(package) - imported - loaded_by_name - PROGRAMS.get(package, set())


def test_the_wheel_requires_what_is_imported_and_no_more():
    imported = pip_names(set().union(*map(imports, PYTHON_PACKAGES)))
    assert imported == REQUIRED.keys() | EXTRAS.keys()


def test_the_list_for_jazzy_is_the_wheels_less_what_rosdep_gives():
    from_rosdep = pip_names(SYSTEM_KEYS.keys())
    listed = {name: versions for name, versions in JAZZY.items() if name != "numpy"}
    assert listed == {name: REQUIRED[name] for name in REQUIRED.keys() - from_rosdep}
    assert list(JAZZY["numpy"].filter(["1.26.4", "2.0.0"])) == ["1.26.4"]


def test_the_pinned_versions_are_ones_that_the_wheel_allows():
    files = ROOT.glob("workspace/requirements/*.txt")
    pins = requirements(line for file in files for line in file.read_text().splitlines())
    for name, allowed in (REQUIRED | EXTRAS).items():
        (pin,) = pins[name]
        assert pin.version in allowed, name


@pytest.mark.parametrize("package", PYTHON_PACKAGES)
def test_every_node_is_installed_where_ros2_run_looks(package):
    setup = configparser.ConfigParser(interpolation=None)
    setup.read(ROOT / "src" / package / "setup.cfg")
    scripts = setup.get("options.entry_points", "console_scripts", fallback="").splitlines()
    nodes = [
        file.stem
        for file in sources(package)
        if file.parent.name == "nodes" and "\ndef main(" in file.read_text("utf-8")
    ]
    expected = {f"{node} = {package}.nodes.{node}:main" for node in nodes}
    assert {script for script in scripts if ".nodes." in script} == expected
    if nodes:
        assert setup["install"]["install_scripts"] == f"$base/lib/{package}"
        assert setup["develop"]["script_dir"] == f"$base/lib/{package}"


def test_all_packages_have_one_version():
    files = [*ROOT.glob("src/*/package.xml"), *ROOT.glob("src/*/setup.cfg")]
    found = {re.search(r"(<version>|\nversion = )([\d.]+)", f.read_text())[2] for f in files}
    assert found == {PROJECT["version"]}
