"""What sentences mean, the bounds of a step, and the command node's place in the graphs."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lodenav_bringup.graphs import GRAPHS
from lodenav_core import InputError
from lodenav_core.robot import Velocity
from lodenav_core.stamps import SECOND
from lodenav_operator import Place, Places, replies
from lodenav_operator.question import Question
from lodenav_operator.sentences import MOVES, TRIPS, Move, says_stop, understand
from lodenav_operator.settings import CommandSettings
from lodenav_operator.step import Step
from lodenav_operator.words import forms_of

CONFIG = Path(__file__).parents[2] / "config"
NAMES = "room 1100", "room 1105", "21", "Café", "no", "waiting room", "B12", "the lab"
PLACES = Places(Place(name, index, 0) for index, name in enumerate(NAMES))
COMMANDS = st.sampled_from([*MOVES, *(f"{opening} {name}" for opening in TRIPS for name in NAMES)])


@pytest.mark.parametrize(
    ("name", "ways"),
    [
        ("room 1100", "Room 1100., room eleven hundred, room one one zero zero, room 1 1 0 0"),
        ("room 1100", "room one one oh oh, room one thousand one hundred, 1100, room #1100 please"),
        ("room 1105", "room eleven oh five, eleven hundred and five"),
        ("21", "room twenty-one, two one, room 21"),
        ("Café", "the cafe, CAFÉ"),
        ("B12", "b twelve, B-12"),
        ("the lab", "lab, the lab"),
        ("no", "no"),
        ("waiting room", "the waiting room"),
    ],
)
def test_ways_to_name_a_place(name, ways):
    for way in ways.split(", "):
        assert not says_stop(way)
        assert understand(f"Take me to {way}", PLACES).name == name


def test_no_two_numbers_are_said_alike():
    said = [form for number in range(2500) for form in forms_of((str(number),))]
    assert len(said) == len(set(said))


@pytest.mark.parametrize(
    "text",
    [
        *("", "right", "lab", "take me to", "go to room 110", "go to room eleven", "go to 11 00"),
        *("forward 5 metres", "I look forward to it", "forward \N{CROSS MARK}", "go to the labs"),
        "forward" + " " * 300,
    ],
)
def test_what_is_not_quite_a_command(text):
    with pytest.raises(InputError):
        understand(text, PLACES)


@given(COMMANDS, COMMANDS)
def test_negations_questions_and_pairs_move_nothing(command, other):
    assert understand(f"Please, {command}!", PLACES) == understand(command, PLACES)
    forms = "don't {}", "do not {}", "never {}", "no {}", "{} not", "{}?", "can you {}"
    for form in (*forms, "{} and {}", "{}, then {}", "{} or {}"):
        with pytest.raises(InputError):
            understand(form.format(command, other), PLACES)


@given(st.text(), st.sampled_from(["stop", "STOP!", "Stoooop", "halt", "ｓｔｏｐ"]), st.text())  # noqa: RUF001
def test_stop_counts_in_any_sentence(before, word, after):
    assert says_stop(f"{before} {word} {after}")


@pytest.mark.parametrize(
    ("answer", "said", "affirms"),
    [("yes", 103, True), ("Yes, please!", 109, True), ("yes", 99, False), ("yes", 111, False)]
    + [(answer, 103, False) for answer in ("", "no", "yes?", "yes but not now", "yes yes no")],
)
def test_only_a_plain_and_timely_yes_answers_a_question(answer, said, affirms):
    assert Question(Move.LEFT, asked=100).is_affirmed(answer, said) == affirms


def test_nothing_that_the_robot_says_is_a_command():
    place = PLACES.find("lab")
    said = [*(move.value for move in Move), *replies.OVERRULED.values(), replies.STANDING]
    said += [*map(replies.question, (*Move, place)), replies.AGREED, replies.NEVER_MIND]
    said += [replies.setting_off(place), replies.outcome(place, ""), replies.BLOCKED, replies.DEAF]
    for text in said:
        assert not says_stop(text)
        with pytest.raises(InputError):
            understand(text, PLACES)


def drive(move, stamps, obeyed=lambda seconds: True):
    step, asked = Step(move, CommandSettings(), 0), []
    for stamp in stamps:
        if (velocity := step.velocity(round(stamp * SECOND))) is None:
            break
        step.base_was_told(velocity if obeyed(stamp) else Velocity())
        asked.append(velocity)
    return asked, step.blocked


TICKS = [0.05 * count for count in range(1000)]


@pytest.mark.parametrize(
    ("move", "metres", "angle"),
    [
        (Move.FORWARD, 0.5, 0),
        (Move.BACK, -0.3, 0),
        (Move.LEFT, 0, math.pi / 2),
        (Move.RIGHT, 0, -math.pi / 2),
        (Move.AROUND, 0, math.pi),
    ],
)
def test_a_step_is_slow_and_goes_its_distance(move, metres, angle):
    asked, blocked = drive(move, TICKS)
    totals = [0.05 * sum(each) for each in zip(*asked, strict=True)]
    assert (totals, blocked) == (pytest.approx([metres, angle], abs=0.01), False)
    assert all(abs(speed) <= 0.2 and abs(turn) <= 0.5 for speed, turn in asked)


def test_a_step_that_is_held_up_does_not_go_on_later():
    asked, blocked = drive(Move.AROUND, TICKS, lambda seconds: not 1 < seconds < 3)
    assert (len(asked) * 0.05, blocked) == (pytest.approx(2, abs=0.11), True)
    assert len(drive(Move.FORWARD, [0, 0.05, 1.0, 1.05])[0]) == 2
    assert len(drive(Move.FORWARD, [0, 0.4, 0.1, 0.15])[0]) == 2


def planned(graph, **arguments):
    return {plan.kind.name: plan.parameters for plan in GRAPHS[graph].plan(arguments)}


def test_speech_runs_only_when_asked_for_and_the_nodes_follow_the_robot(tmp_path):
    assert "operator_speech" not in planned("sim") | planned("sim", speech="false")
    config = tmp_path / "config.yaml"
    config.write_text("safety: {enable_stamped_cmd_vel: true}\nspeech: {ros__parameters: {a: 1}}")
    chair = {"robot": str(CONFIG / "wheelchair.yaml"), "map": str(tmp_path / "floor.yaml")}
    nodes = planned("robot", **chair, config=str(config), speech="true")
    places = {"places_file": str(tmp_path / "floor.places.yaml")}
    assert nodes["operator_commands"] == places | {"enable_stamped_cmd_vel": True}
    assert nodes["operator_speech"] == places
    with pytest.raises(InputError, match="speech is for a robot with a 'base'"):
        planned("robot", robot=str(CONFIG / "imu_car.yaml"), model="mine", speech="true")
