import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")


def test_the_committed_page_is_current():
    # In a process of its own, as it chooses its own DDS domain.
    page = subprocess.check_output([sys.executable, "-m", "lodenav_tools.reference_page"])
    assert (Path(__file__).parents[2] / "docs/reference.md").read_bytes() == page
