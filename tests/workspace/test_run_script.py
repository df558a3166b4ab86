"""`./run` on a copy of the tree. Nothing here installs a package."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(sysconfig.get_platform() != "linux-x86_64", reason="no ROS wheels")


@pytest.fixture
def clone(tmp_path):
    shutil.copytree(ROOT / "workspace", tmp_path / "workspace")
    return tmp_path


def start(clone, **environment):
    # With no index, pip fails at once: that stands for any interruption.
    offline = {"PATH": os.environ["PATH"], "PIP_NO_INDEX": "1", "PIP_CONFIG_FILE": os.devnull}
    command = [sys._base_executable, clone / "workspace/start.py", "--help"]
    return subprocess.run(command, env=offline | environment, capture_output=True, text=True)


def test_a_missing_compiler_is_named_before_anything_is_installed(clone):
    result = start(clone, PATH=str(clone))
    assert result.returncode == 2
    assert "apt install build-essential" in result.stderr
    assert not (clone / ".venv").exists()


def test_somebody_elses_environment_is_left_alone(clone):
    (clone / ".venv").mkdir()
    (clone / ".venv/mine").touch()
    assert "was not made by ./run" in start(clone).stderr
    assert (clone / ".venv/mine").exists()


def test_an_unfinished_install_is_started_again_and_not_marked_done(clone):
    (clone / ".venv/stamps").mkdir(parents=True)
    (clone / ".venv/half-a-package").touch()
    result = start(clone)
    assert (result.returncode, "pip install" in result.stderr) == (2, True)
    assert not (clone / ".venv/half-a-package").exists()
    assert not list((clone / ".venv/stamps").iterdir())


def test_a_checkout_without_links_is_named_before_anything_is_installed(clone):
    (clone / "src/lodenav_bringup").mkdir(parents=True)
    (clone / "src/lodenav_bringup/launch").write_text("../../launch")
    result = start(clone)
    assert (result.returncode, "core.symlinks=true" in result.stderr) == (2, True)
    assert not (clone / ".venv").exists()
