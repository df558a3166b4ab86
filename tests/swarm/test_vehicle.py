import math

import pytest

from lodenav_core import Pose
from lodenav_core.stamps import SECOND
from lodenav_swarm import Command, State
from lodenav_swarm.pilot import Pilot
from lodenav_swarm.settings import VehicleSettings

FLIGHT, TICK = 5, SECOND // 20


class Bench:
    """A pilot on a flyer that does just as it is told."""

    def __init__(self):
        self.pilot = Pilot(VehicleSettings(number=7), FLIGHT)
        self.pose, self.stamp, self.reports, self.has_odometry = Pose(), 10**18, [], True
        self.run(0.05)

    def run(self, seconds):
        for _ in range(round(seconds * 20)):
            self.stamp += TICK
            if self.has_odometry:
                self.pilot.add_odometry(self.stamp, self.pose)
            self.velocity, report = self.pilot.control(self.stamp)
            self.pose @= Pose(self.velocity.speed / 20, 0, self.velocity.turn / 20)
            self.reports += [report] if report else []

    def order(self, turn=0.0, distance=1.0, state=State.FLYING, **changes):
        command = Command(FLIGHT, self.reports[-1].sequence, state, turn, distance)
        self.pilot.obey(self.stamp, command._replace(**changes))

    @property
    def state(self):
        return self.pilot.vehicle.state


@pytest.mark.parametrize("turn", [0.0, 1.0, -3.1, math.pi])
def test_it_turns_then_flies_then_reports(turn):
    bench = Bench()
    bench.order(turn, 1.5)
    bench.run(1)
    assert len(bench.reports) == 1
    bench.run(3)
    assert math.dist(bench.pose[:2], (1.5 * math.cos(turn), 1.5 * math.sin(turn))) < 0.1
    assert bench.reports[1].odometry == bench.pose


def test_without_the_base_it_holds_and_then_lands_for_good():
    bench = Bench()
    bench.order()
    bench.run(3)
    held = bench.pose
    bench.run(17)
    assert (bench.state, bench.pose) == (State.FLYING, held)
    bench.run(3)
    bench.order()
    bench.run(2)
    assert (bench.state, bench.pose) == (State.LANDED, held)
    assert bench.reports[-1].state == State.LANDED


@pytest.mark.parametrize(
    "changes",
    [{"flight": 6}, {"sequence": 1}, {"sequence": 99}, {"turn": math.nan}, {"distance": -1.0}],
)
def test_a_stale_foreign_or_senseless_command_moves_nothing(changes):
    bench = Bench()
    bench.run(5)
    bench.order(**changes)
    bench.run(2)
    assert (bench.state, bench.pose) == (State.WAITING, Pose())


def test_a_slow_answer_is_flown_but_only_once():
    bench = Bench()
    bench.run(1.5)
    for sequence in (1, 2, 1):
        bench.order(sequence=sequence)
        bench.run(1.5)
    assert bench.pose.x == pytest.approx(1, abs=0.05)


def test_a_bump_ends_the_leg_and_is_reported():
    bench = Bench()
    bench.order(distance=5.0)
    bench.run(0.5)
    bench.pilot.add_bump(bench.stamp)
    bench.run(1)
    assert (bench.pose.x, bench.reports[-1].bumps) == (pytest.approx(0.5), 1)


def test_it_stops_and_lands_when_odometry_ends():
    bench = Bench()
    bench.order(distance=5.0)
    bench.has_odometry = False
    bench.run(1.2)
    assert (bench.state, bench.velocity) == (State.LANDED, (0, 0))


def test_it_lands_on_a_flat_battery_unasked():
    bench = Bench()
    bench.order()
    bench.pilot.add_battery(0.005)
    bench.run(3)
    assert bench.pilot.vehicle.reason == "the battery is flat"


def test_packets_are_averaged_for_each_beacon_and_a_compass_reading_is_sent_once():
    bench = Bench()
    bench.pilot.add_packets([(2, -60), (2, -70), (0, -80), (1, 42), (200, -50)])
    bench.pilot.add_heading(1.0)
    bench.run(2)
    first, second = bench.reports[-2:]
    assert (first.strengths.tolist(), first.packets.tolist()) == ([-80, 0, -65], [1, 0, 2])
    assert first.compass == pytest.approx(1)
    assert math.isnan(second.compass)
    assert not len(second.packets)
