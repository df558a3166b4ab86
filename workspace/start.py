"""What `./run` runs. Everything in this folder uses the standard library alone."""

import os
import subprocess
import sys

if sys.version_info < (3, 11):  # noqa: UP036 (this is the check that enforces it)
    print(
        f"error: Lodenav needs Python 3.11 or newer, and {sys.executable} is older. "
        "Set LODENAV_PYTHON to a newer one. A sourced ROS 2 must be Jazzy or later.",
        file=sys.stderr,
    )
    sys.exit(2)

from install import SetupError, prepare
from layout import ROOT, Layout


def run_checks(layout: Layout, pytest_arguments: list[str]) -> int:
    """Run every check, or only pytest when it is given arguments."""
    checks = [["python", "-m", "pytest", *pytest_arguments]]
    if not pytest_arguments:
        linters = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
        side_by_side = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadgroup"]
        checks = [*linters, [*checks[0], *side_by_side]]
    failed = False
    for check in checks:
        print("==>", *check, flush=True)
        failed |= subprocess.call(check, cwd=ROOT, env=layout.run_environment()) != 0
    return int(failed)


def extras_for(command: str, arguments: list[str]) -> list[str]:
    if {"-h", "--help", "--list"} & set(arguments) and command != "test":
        return []
    return {
        "train": ["training"],
        "test": ["training", "test-tools"],
        "benchmarks": ["training", "test-tools", "benchmark-tools"],
    }.get(command, [])


def main(arguments: list[str]) -> int:
    layout = Layout.detect()
    command = arguments[0] if arguments else ""
    try:
        prepare(layout, extras_for(command, arguments))
        if command == "test":
            return run_checks(layout, arguments[1:])
    except SetupError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. Run the same command again to carry on.", file=sys.stderr)
        return 130
    tail = {
        "python": arguments[1:],
        "benchmarks": [str(ROOT / "benchmarks" / "regenerate.py"), *arguments[1:]],
    }.get(command, ["-m", "lodenav_tools", *arguments])
    python = str(layout.python)
    return os.execve(python, [python, *tail], layout.run_environment())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
