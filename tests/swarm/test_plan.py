import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lodenav_core import GridMap, InputError, Pose, save_map
from lodenav_sim.flyers import find_plan
from lodenav_swarm import load_plan
from lodenav_swarm.goals import assign, parse_goals
from lodenav_swarm.plan.rooms import derive_plan
from lodenav_swarm.plan.routes import Router, bias, router_for
from lodenav_swarm.plan.walls import in_sight


def written(tmp_path, text):
    (tmp_path / "plan.yaml").write_text(text)
    return load_plan(tmp_path / "plan.yaml")


def test_a_written_plan_has_its_rooms_and_doors_where_they_were_put(arena):
    assert arena.rooms.max() == 7
    wanted = [(4, 4), (6, 0), (11, 0), (14, 4), (19, 0), (23, 4), (24, 0)]
    assert np.allclose(sorted(door.place for door in arena.doors), wanted, atol=0.11)
    assert all(arena.room_at(14, 2) in door.rooms for door in arena.doors)
    open_along_wall = [arena.room_at(x, 0.05) > 0 for x in np.arange(23.05, 25, 0.1)]
    assert sum(open_along_wall) == 10


@pytest.mark.parametrize("yaw", [0.0, 0.6, math.pi])
def test_rooms_are_found_again_in_the_occupancy_map_however_it_is_turned(arena, yaw):
    origin = Pose(5, -3, yaw) @ Pose(*arena.corner)
    derived = derive_plan(
        GridMap(np.kron(arena.grid.cells, np.ones((2, 2), np.int8)), 0.05, origin)
    )
    assert derived.rooms.max() == 7
    found = np.array([door.place for door in derived.doors])
    assert len(found) == 7
    for door in arena.doors:
        assert np.hypot(*(found - (Pose(5, -3, yaw) @ Pose(*door.place))[:2]).T).min() < 0.35


def test_a_wall_thinner_than_a_cell_still_parts_two_rooms(tmp_path):
    cells = np.zeros((300, 600), np.int8)
    cells[:, 303] = 100
    save_map(GridMap(cells, 0.01), tmp_path / "thin.yaml")
    plan = load_plan(tmp_path / "thin.yaml")
    assert (plan.rooms.max(), plan.doors) == (2, [])


def test_the_office_has_a_door_for_each_that_was_drawn():
    plan = load_plan(find_plan("office"))
    assert (plan.rooms.max(), len(plan.doors)) == (19, 20)


def test_a_room_may_be_any_polygon(tmp_path):
    plan = written(tmp_path, "rooms:\n  bend: [[0, 0], [6, 0], [6, 2], [2, 2], [2, 6], [0, 6]]")
    assert [plan.room_at(*place) for place in ((5, 1), (1, 5), (4, 4))] == [1, 1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "either 'rooms'"),
        ("room: {}", "Did you mean 'rooms'"),
        ("version: 2\nrooms: {a: [0, 0, 2, 2]}", "'version' is 2"),
        ("map: ~no_such_user/floor.yaml", "No such file"),
        ("rooms: [1]", "name: outline"),
        ("rooms: {a: [0, 0, 2]}", "room 'a' must be"),
        ("rooms: {a: [2, 0, 0, 2]}", "room 'a' must be"),
        ("rooms: {a: [0, 0, .nan, 2]}", "room 'a' must be"),
        ("rooms: {a: [0, 0, 900, 900]}", "may span 10,000 m²"),
        ("rooms: {a: [1, 1, 2, 2], b: [0, 0, 4, 4]}", "'a' is too small, or lies under"),
        ("rooms: {a: [0, 0, 4, 4]}\ndoors: [[4, 2, 1]]", "not in a wall between two rooms"),
        ("rooms: {a: [0, 0, 4, 4]}\ndoors: [[40, 2, 1]]", "not in a wall between two rooms"),
        ("rooms: {a: [0, 0, 4, 4]}\ngoals: [1, 2]", r"a goal must be \[x, y\]"),
        ("map: absent.yaml", "No such file"),
    ],
)
def test_mistakes_in_a_plan_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"plan.yaml: .*{message}"):
        written(tmp_path, text)


def test_a_goal_that_no_vehicle_can_reach_is_refused(two_rooms):
    with pytest.raises(InputError, match="no door that is wide enough"):
        Router(two_rooms, radius=0.8).check("the goal", (8, 1.5), (3, 1.5))
    with pytest.raises(InputError, match="off the map"):
        Router(two_rooms, radius=0.1).check("the goal", (80, 1.5), (3, 1.5))


def test_the_far_room_is_the_one_that_takes_longest(arena):
    assert router_for(arena, 0.1).far_room((1.0, 2.0))[0] > 21


@given(st.floats(-3, 31), st.floats(-8, 12))
def test_the_bias_leads_to_the_goal_from_anywhere_and_through_no_wall(arena, x, y):
    router = router_for(arena, 0.1)
    route = router.route_to(arena.goals[0])
    for _ in range(80):
        heading, distance = bias(router.walls, route, x, y)
        step = min(distance, 1.0)
        to = x + step * math.cos(heading), y + step * math.sin(heading)
        if in_sight(router.walls, x, y, x, y, 0.0):
            assert all(arena.room_at(*place) for place in np.linspace((x, y), to, 20))
        x, y = to
    assert math.dist((x, y), arena.goals[0]) < 1e-6


def test_goals_are_shared_or_a_vehicles_own():
    assert parse_goals(" 1 2, 7: -3 4.5; 1 2,") == (((1, 2),), {7: (-3, 4.5)})


@given(st.text("0123456789 ,:;-.einfa²", max_size=20))
def test_any_text_gives_finite_goals_or_a_clear_error(text):
    try:
        goals = parse_goals(text)
    except InputError:
        return
    assert np.isfinite([*goals.shared, *goals.own.values()]).all()


@given(st.integers(1, 6), st.integers(1, 12), st.lists(st.integers(0, 5), max_size=4))
def test_no_goal_is_doubled_while_another_is_short(goal_count, vehicles, landed):
    goals = [(float(x), 0.0) for x in range(goal_count)]
    served = [goals[index % goal_count] for index in landed]
    given_out = assign(goals, served, dict.fromkeys(range(vehicles)), lambda v, g: abs(v - g[0]))
    crowds = {goal: [*served, *given_out.values()].count(goal) for goal in goals}
    assert len(given_out) == vehicles
    assert all(crowds[goal] <= min(crowds.values()) + 1 for goal in given_out.values())


def test_each_vehicle_gets_the_goal_near_it():
    places = {6: 0.0, 7: 20.0}
    found = assign([(19, 0), (1, 0)], [], {6: None, 7: None}, lambda v, g: abs(places[v] - g[0]))
    assert found == {6: (1, 0), 7: (19, 0)}
