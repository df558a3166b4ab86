"""Brings the environment and the colcon workspace up to date.

Each step writes a stamp only when it has finished, so an interrupted one is done again.
"""

import fcntl
import hashlib
import importlib.util
import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from layout import PYTHON_NAME, ROOT, Layout

REQUIREMENTS = ROOT / "workspace" / "requirements"


class SetupError(Exception):
    pass


def prepare(layout: Layout, extras: Iterable[str]) -> None:
    _check_links()
    with (ROOT / ".venv.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _say("Waiting for another ./run to finish setting up")
            fcntl.flock(lock, fcntl.LOCK_EX)
        _ensure(layout, "environment", _requirement_files(layout), _create_environment)
        _ensure(layout, "paths", _build_inputs(), _add_to_path)
        with ThreadPoolExecutor(1) as beside:  # each takes a minute or two of one core
            compiling = beside.submit(_ensure, layout, "compiled", _build_inputs(), _compile)
            _ensure(layout, "workspace", _build_inputs(), _build_workspace)
            for name in extras:
                file, step = _EXTRAS[name]
                _ensure(layout, name, [REQUIREMENTS / file], step)
            compiling.result()


def _ensure(
    layout: Layout, name: str, inputs: Iterable[Path], step: Callable[[Layout], None]
) -> None:
    # Paths count too: neither a virtual environment nor a colcon build can be moved.
    digest = hashlib.sha256(f"{layout.ros} {sys.version}".encode())
    for path in inputs:
        digest.update(bytes(path) + path.read_bytes())
    stamp = layout.venv / "stamps" / name
    if stamp.exists() and stamp.read_text() == digest.hexdigest():
        return
    stamp.unlink(missing_ok=True)
    step(layout)
    stamp.write_text(digest.hexdigest())


def _requirement_files(layout: Layout) -> list[Path]:
    names = {"wheels": ["colcon", "ros"], "sourced": ["colcon"], "none": []}[layout.ros]
    return [REQUIREMENTS / f"{name}.txt" for name in ["runtime", *names]]


def _build_inputs() -> list[Path]:
    patterns = [
        "src/*/package.xml",
        "src/*/setup.*",
        "src/*/action/*",
        "src/*/msg/*",
        "maps/*.yaml",
        "launch/*.py",
        "config/*.*",
        "colcon.meta",
    ]
    patterns += ["workspace/*.py", "workspace/tf2_msgs/*.*", "workspace/tf2_msgs/msg/*"]
    return sorted(path for pattern in patterns for path in ROOT.glob(pattern))


def _create_environment(layout: Layout) -> None:
    _check_system(layout)
    stamps = layout.venv / "stamps"
    if layout.venv.exists() and any(layout.venv.iterdir()) and not stamps.is_dir():
        raise SetupError(f"{layout.venv} was not made by ./run. Move it away and try again.")
    if layout.ros == "none":
        _say("ROS 2 wheels exist for Linux on x86-64 only: installing the offline tools alone")
    _say(f"Installing pinned packages into {layout.venv.name} (once, a minute or two)")
    # An interrupted pip can leave half a package behind, so start clean. The stamps folder
    # stays throughout, as it marks the environment as ours.
    stamps.mkdir(parents=True, exist_ok=True)
    for entry in [*stamps.iterdir(), *(set(layout.venv.iterdir()) - {stamps})]:
        if entry.is_dir() and not entry.is_symlink():
            shutil.rmtree(entry)
        else:
            entry.unlink()
    options = ["--system-site-packages"] if layout.ros == "sourced" else []
    # Not sys.executable: if this environment was activated, that has just been deleted.
    base = getattr(sys, "_base_executable", sys.executable)
    _run(layout, [base, "-m", "venv", *options, layout.venv])
    _pip_install(layout, _requirement_files(layout))
    if layout.ros == "wheels":
        _repair_include_paths(layout)


def _install_training(layout: Layout) -> None:
    _say("Installing PyTorch for training (once, and large)")
    pins = [f"--constraint={file}" for file in _requirement_files(layout)]
    command: list[str | Path] = [layout.python, "-m", "pip", "install", "--no-compile", *pins]
    _run(layout, [*command, "-r", REQUIREMENTS / "train.txt"])


def _install_test_tools(layout: Layout) -> None:
    _say("Installing the test tools")
    # Some of pytest is pinned with colcon, which depends on it.
    _pip_install(layout, [REQUIREMENTS / "colcon.txt", REQUIREMENTS / "test.txt"])


def _install_benchmark_tools(layout: Layout) -> None:
    _say("Installing the benchmarks' peers")
    _pip_install(layout, [REQUIREMENTS / "benchmarks.txt"])


_EXTRAS = {
    "training": ("train.txt", _install_training),
    "test-tools": ("test.txt", _install_test_tools),
    "benchmark-tools": ("benchmarks.txt", _install_benchmark_tools),
}


def _check_links() -> None:
    if (ROOT / "src/lodenav_bringup/launch").is_file():  # as git writes a link that it cannot make
        raise SetupError(
            "this checkout has no symbolic links. Clone with `git clone -c core.symlinks=true`, "
            "or use `pip install .`, which needs none."
        )


def _check_system(layout: Layout) -> None:
    missing = {}
    if not importlib.util.find_spec("ensurepip"):
        missing["Python's venv module"] = "python3-venv"
    if layout.ros == "wheels":
        if not all(map(shutil.which, ["cc", "c++", "make"])):
            missing["a C++ compiler and make"] = "build-essential"
        if not Path(sysconfig.get_path("include"), "Python.h").exists():
            missing["Python's headers"] = "python3-dev"
    if missing:
        raise SetupError(
            f"Setting up needs {', '.join(missing)}. On Debian or Ubuntu: "
            f"sudo apt install {' '.join(missing.values())}"
        )


def _pip_install(layout: Layout, files: list[Path]) -> None:
    requirements = [f"--requirement={file}" for file in files]
    options = ["--no-deps", "--no-compile"]  # most of what they hold is never imported
    _run(layout, [layout.python, "-m", "pip", "install", *options, *requirements])


def _repair_include_paths(layout: Layout) -> None:
    """The wheels' CMake files name the header folders of the machine that built them."""
    replacements = {
        r"/opt/python/[^;\"]*/numpy/_?core/include": layout.site_packages / "numpy/_core/include",
        r"/opt/python/[^;\"]*/include/python[\d.]+": Path(sysconfig.get_path("include")),
    }
    for file in (layout.venv / "share").glob("*/cmake/*.cmake"):
        text = original = file.read_text()
        for pattern, folder in replacements.items():
            text = re.sub(pattern, str(folder), text)
        if text != original:
            file.write_text(text)


def _packages() -> list[Path]:
    return sorted(manifest.parent for manifest in ROOT.glob("src/*/package.xml"))


def _build_workspace(layout: Layout) -> None:
    if layout.ros != "none":
        _say("Building the colcon workspace")
        shutil.rmtree(layout.colcon, ignore_errors=True)
        extra = [ROOT / "workspace" / "tf2_msgs"] if layout.ros == "wheels" else []
        command: list[str | Path] = [layout.python, "-m", "colcon"]
        command += ["--log-base", layout.colcon / "log", "build"]
        command += ["--merge-install", "--symlink-install", "--paths", *_packages(), *extra]
        command += ["--build-base", layout.colcon / "build"]
        command += ["--install-base", layout.colcon / "install"]
        _run(layout, command)


def _add_to_path(layout: Layout) -> None:
    """Stands in for sourcing the workspace, which would take longer than the rest of start-up."""
    built = layout.colcon / "install" / "lib" / PYTHON_NAME / "site-packages"
    sources = [package for package in _packages() if (package / "setup.py").exists()]
    folders = [*sources, built, *(layout.colcon / "build" / each.name for each in sources)]
    (layout.site_packages / "lodenav.pth").write_text("".join(f"{path}\n" for path in folders))


def _compile(layout: Layout) -> None:
    _say("Compiling the hot loops")
    _run(layout, [layout.python, "-m", "lodenav_tools.warm_up"])


def _run(layout: Layout, command: list[str | Path]) -> None:
    result = subprocess.run(
        command,
        cwd=ROOT,
        env=layout.build_environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    if result.returncode:
        last_lines = "\n".join(result.stdout.splitlines()[-40:])
        raise SetupError(f"`{' '.join(map(str, command[:4]))} ...` failed:\n{last_lines}")


def _say(progress: str) -> None:
    print(f"lodenav: {progress} ...", file=sys.stderr, flush=True)
