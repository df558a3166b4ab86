"""The file of places, and `lodenav places`."""

import json
import shutil

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lodenav_core import InputError, load_map
from lodenav_navigation import plan_route
from lodenav_operator import Place, Places, places_path, read_places
from lodenav_operator.places_file import WatchedPlaces, add_place, remove_place
from lodenav_sim.world import find_map
from support.command import lodenav

HEAD = "format_version: 1\nplaces:\n"
BY_HAND = """# Ground floor
places:  # in metres
    1100: {x: 1, y: 2}  # the big one
    no:
        x: 3e0
        y: -4
        yaw: 1.5
        also:
          - 007
          - off
    # by the stairs
    1.10: {x: 5, y: 6, also: Café}

format_version: 1
# the end"""


@pytest.fixture
def file(tmp_path):
    return tmp_path / "office.places.yaml"


@pytest.fixture
def office(tmp_path):
    for suffix in (".yaml", ".png"):
        shutil.copy(find_map("office").with_suffix(suffix), tmp_path)
    return tmp_path / "office.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_names_stay_text_and_an_edit_keeps_every_other_byte(file, encoding, newline):
    file.write_text(BY_HAND, encoding, newline=newline)
    file.chmod(0o640)
    before = file.read_bytes()
    assert list(read_places(file)) == [
        Place("1100", 1, 2),
        Place("no", 3, -4, 1.5, ("007", "off")),
        Place("1.10", 5, 6, None, ("Café",)),
    ]
    add_place(file, new := Place("yes", 1e-7, 0, 0.0, ("0x1F", "a: b")))
    assert list(read_places(file))[-1] == new
    remove_place(file, "yes")
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == (before, 0o640)
    remove_place(file, "007")
    lines = BY_HAND.splitlines()
    assert file.read_text(encoding).splitlines() == lines[:3] + lines[10:]


@pytest.mark.parametrize(
    "text",
    [
        None,
        "format_version: 1\nplaces:",
        "format_version: 1\nplaces: {}  # none yet\n",
        "places: null\nformat_version: 1\n",
        '{"format_version": 1, "places": {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 2}}}',
    ],
)
@settings(max_examples=8)
@given(name=st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=20))
def test_any_name_can_be_added_to_any_layout_and_removed(file, text, name):
    assume(any(map(str.isalnum, name)) and len(name) > 2)
    file.unlink(missing_ok=True) if text is None else file.write_text(text)
    before = set(read_places(file))
    add_place(file, place := Place(name, 1.5, -2))
    assert set(read_places(file)) == before | {place}
    for each in [*before, place]:
        assert remove_place(file, each.name) == each
    assert not list(read_places(file))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version: 2\nplaces:\n", "'format_version' is 2"),
        ("format_version: 1\nplace:\n", "Did you mean 'places'"),
        (HEAD + "  - hall\n", "must hold lines"),
        (HEAD + "  hall: [1, 2]\n", "line 3: 'hall' needs coordinates"),
        (HEAD + "  hall: {x: 1}\n", "needs 'y'"),
        (HEAD + "  hall: {x: 1, y: 2, yew: 0}\n", "Did you mean 'yaw'"),
        (HEAD + "  hall: {x: '1,5', y: 2}\n", "'x' must be a number, not '1,5'"),
        (HEAD + "  hall: {x: nan, y: 2}\n", "finite"),
        (HEAD + "  hall: {x: 1, y: 2}\n  The Hall: {x: 1, y: 2}\n", "already a name of 'hall'"),
        (HEAD + "  caf\xe9: {x: 1, y: 2}\n", "Save the file as UTF-8"),
        (HEAD + f"  a: {{x: 1, y: 2, also: {list(range(500))}}}\n", "500 names at most"),
    ],
    ids=range(11),
)
def test_a_faulty_file_is_explained_and_left_alone(file, text, message):
    file.write_text(text, "latin-1")
    with pytest.raises(InputError, match=message):
        add_place(file, Place("new", 0, 0))
    assert file.read_text("latin-1") == text


def test_a_watched_file_is_followed_and_has_no_places_while_faulty(file):
    watched = WatchedPlaces(str(file))
    add_place(file, hall := Place("hall", 1, 2))
    assert (watched.refresh(), watched.refresh(), list(watched.places)) == (True, False, [hall])
    file.write_text(HEAD + "  hall: {x: 1")
    assert (watched.refresh(), list(watched.places)) == (True, [])
    assert "not valid YAML" in watched.problem


def test_a_name_is_never_guessed():
    places = Places([Place("room 120", 0, 0), Place("room 1-20", 1, 0), Place("kitchen", 2, 0)])
    assert places.find("Room 120").x == 0
    with pytest.raises(InputError, match="could be 'room 1-20' or 'room 120'"):
        places.find("room one twenty")
    with pytest.raises(InputError, match="Did you mean 'kitchen'"):
        places.find("kitchn")


def test_the_commands(capsys, office):
    def run(verb, *arguments):
        return lodenav(capsys, "places", verb, office, *arguments)

    assert "no places yet" in run("list").out
    assert run("add", "1100", "--at", 12, 24, "--yaw", -1, "--also", "lab").code == 0
    for arguments, message in [
        (("wall", "--at", 22, 7.05), "in a wall"),
        (("outside", "--at", -3, 5), "off the map"),
        (("pillar", "--at", 14.9, 15), "in unknown space"),
        (("Lab", "--at", 3, 4), "already a name of '1100'"),
        (("nowhere",), "--at X Y or --here"),
    ]:
        result = run("add", *arguments)
        assert (result.code, message in result.err) == (2, True)
    assert "stops the robot" in run("add", "bus stop", "--at", 3, 4).err
    assert run("add", "1100", "--at", 12, 25, "--overwrite").code == 0
    assert "Did you mean 'bus stop'" in run("remove", "bus top").err
    assert run("remove", "bus stop").code == 0
    listed = json.loads(run("list", "--json").out)
    assert listed == [{"name": "1100", "x": 12, "y": 25, "yaw": None, "also": ["lab"]}]


@pytest.mark.parametrize("name", ["office", "loop"])
def test_the_shipped_places_have_room_for_the_chair(name):
    grid, places = load_map(find_map(name)), read_places(places_path(find_map(name)))
    for place in places:
        start = place.x + 0.3, place.y
        assert plan_route(grid, start, (place.x, place.y), 0.45, 0).length < 0.5, place
    assert places.find("room eleven hundred").name == "room 1100"
