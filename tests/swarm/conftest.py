import pytest

from lodenav_sim.flyers import find_plan
from lodenav_swarm import load_plan

TWO_ROOMS = """\
rooms:
  hall: [0, 0, 6, 3]
  lab: [6, 0, 10, 3]
doors:
  - [6, 1.5, 1.4]
entrance: [1, 1.5]
goals:
  - [8.5, 1.5]
"""


@pytest.fixture(scope="session")
def arena():
    return load_plan(find_plan("arena"))


@pytest.fixture(scope="session")
def two_rooms_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "two_rooms.yaml"
    path.write_text(TWO_ROOMS)
    return path


@pytest.fixture(scope="session")
def two_rooms(two_rooms_file):
    return load_plan(two_rooms_file)
