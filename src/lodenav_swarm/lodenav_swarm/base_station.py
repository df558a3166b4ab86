"""The base station: a report from a vehicle in, a command for it out."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from lodenav_core.pose import Floats, Pose, wrap_angle
from lodenav_core.stamps import SECOND
from lodenav_swarm.dispersion import Dispersion
from lodenav_swarm.goals import assign
from lodenav_swarm.guide import Guide, Mode
from lodenav_swarm.member import Member
from lodenav_swarm.messages import MAX_VEHICLES, Command, Report, State
from lodenav_swarm.mission import mission_goals
from lodenav_swarm.plan.floor_plan import FloorPlan, Point
from lodenav_swarm.plan.routes import router_for
from lodenav_swarm.settings import SwarmSettings
from lodenav_swarm.strategies import BY_NAME
from lodenav_swarm.strategies.base import Leg

_WILDEST_LEG = 5.0  # in leg lengths: odometry that jumps further has been reset, or is broken
_DOWN = (State.LANDED, State.BEACON)


class VehicleStatus(NamedTuple):
    mode: Mode
    goal: Point | None
    arrived: bool  # as far as the base can tell
    pose: Pose | None  # of a flyer that has been launched
    covariance: Floats | None
    particles: Floats | None  # a row of x and a row of y


class BaseStation:
    def __init__(self, plan: FloorPlan, settings: SwarmSettings, rng: np.random.Generator) -> None:
        self._members: dict[int, Member] = {}
        self._plan, self._rng = plan, rng
        self._router = router_for(plan, settings.radius)
        self.configure(settings)
        self._strategy = BY_NAME[settings.strategy](settings, self._router, rng.spawn(1)[0])
        self._dispersion = Dispersion(rng.spawn(1)[0])
        self._began: int | None = None
        self._checked_at = 0
        self.refused = 0  # reports that made no sense

    def configure(self, settings: SwarmSettings) -> None:
        """Takes new goals, and other settings that are not fixed. Raises `InputError`."""
        self.goals, self._settings = mission_goals(self._plan, settings), settings
        self._reassign = True
        for goal in self.goals.places:  # now, rather than while a flyer waits for its answer
            self._router.route_to(goal)

    def add(self, stamp: int, report: Report) -> Command | None:
        """`stamp` is the time of its arrival. A stale or senseless report gets no answer."""
        if not _is_sound(report):
            self.refused += 1
            return None
        self._began = stamp if self._began is None else min(self._began, stamp)
        self.watch(stamp)
        member, leg = self._members.get(report.vehicle), None
        if not member or member.report.flight != report.flight:
            member = self._join(stamp, report)
        elif member.is_news(report):
            self._reassign |= member.mode == Mode.SILENT
            leg = member.take(report, stamp, self._settings.beacons)
        else:
            return None
        leapt = leg and leg.distance > _WILDEST_LEG * self._settings.leg_length
        if leapt and member.ordered == State.FLYING:
            self._put_down(member, State.LANDED)
        elif leg and member.guide and member.mode != Mode.LANDED:
            member.guide.tracker.update(leg)
        turn, distance = self._decide(stamp, member, leg)
        return Command(report.flight, report.sequence, member.ordered, turn, distance)

    def watch(self, stamp: int) -> None:
        """Notices vehicles that have fallen silent. One that is heard again carries on."""
        if abs(stamp - self._checked_at) < SECOND:
            return
        self._checked_at = stamp
        for member in self._members.values():
            silent = stamp - member.heard_at > self._settings.silence_timeout * SECOND
            if silent and member.mode not in (Mode.SILENT, Mode.LANDED):
                member.mode, self._reassign = Mode.SILENT, True

    def status(self, vehicle: int) -> VehicleStatus:
        member = self._members[vehicle]
        if not (guide := member.guide):
            return VehicleStatus(member.mode, None, False, None, None, None)
        tracker = guide.tracker
        located = tracker.pose, tracker.covariance, tracker.particles()
        return VehicleStatus(member.mode, member.goal, guide.arrived, *located)

    @property
    def vehicles(self) -> list[int]:
        return sorted(self._members)

    @property
    def arrivals(self) -> int:
        return sum(member.guide.arrived for member in self._members.values() if member.guide)

    def modes(self) -> Counter[Mode]:
        return Counter(member.mode for member in self._members.values())

    def signatures(self) -> Floats:
        """A row of x and a row of y, of the places whose signature is known."""
        return self._strategy.signatures()

    def _join(self, stamp: int, report: Report) -> Member:
        if report.vehicle in self._members and report.vehicle < self._settings.beacons:
            self._strategy.forget(report.vehicle)
        member = self._members[report.vehicle] = Member(report, stamp)
        self._reassign = True
        if report.state == State.FLYING:  # since before this base started, so it could be anywhere
            self._put_down(member, State.LANDED)
        return member

    def _decide(self, stamp: int, member: Member, leg: Leg | None) -> tuple[float, float]:
        report, settings = member.report, self._settings
        is_beacon, bumped = report.vehicle < settings.beacons, bool(leg and leg.bumped)
        if report.state in _DOWN or member.ordered in _DOWN:
            self._put_down(member, report.state if report.state in _DOWN else member.ordered)
        elif report.battery <= settings.battery_reserve:
            self._put_down(member, State.BEACON if is_beacon else State.LANDED)
        elif is_beacon:
            return self._disperse(stamp, member, bumped)
        elif guide := member.guide or self._launch(stamp, member):
            member.mode = Mode.HOLDING
            self._share_goals()
            member.mode, course = guide.steer(bumped, settings)
            if member.mode == Mode.LANDED:
                self._put_down(member, State.LANDED)
            turn = wrap_angle(course.heading - guide.tracker.pose.yaw)
            return turn, min(course.distance, settings.leg_length)
        return 0.0, 0.0

    def _disperse(self, stamp: int, member: Member, bumped: bool) -> tuple[float, float]:
        if member.ordered == State.WAITING:
            member.ordered, member.launched_at = State.FLYING, stamp
        member.mode, flown = Mode.DISPERSING, (stamp - member.launched_at) / SECOND
        if self._dispersion.should_land(member.report, flown, stamp, self._settings):
            self._put_down(member, State.BEACON)
            return 0.0, 0.0
        return self._dispersion.turn(bumped), self._settings.leg_length

    def _launch(self, stamp: int, member: Member) -> Guide | None:
        """Once the beacons are down, or have had their time, and if there is somewhere to go."""
        settings, member.mode = self._settings, Mode.WAITING
        assert self._plan.entrance
        assert self._began is not None
        beacons = (self._members.get(number) for number in range(settings.beacons))
        ready = stamp - self._began > settings.setup_time * SECOND or all(
            beacon and beacon.ordered in _DOWN for beacon in beacons
        )
        wanted = self.goals.shared or member.report.vehicle in self.goals.own
        start = member.start_pose(self._plan.entrance, settings.noise.compass)
        if ready and wanted and start:
            member.guide = Guide(self._strategy.track(*start), self._router.walls, self._rng)
            member.ordered, self._reassign = State.FLYING, True
        return member.guide

    def _put_down(self, member: Member, state: State) -> None:
        self._reassign |= member.ordered != state
        member.ordered, member.mode = state, Mode.BEACON if state == State.BEACON else Mode.LANDED

    def _share_goals(self) -> None:
        if not self._reassign:
            return
        self._reassign = False
        flying, served = {}, []
        for number, member in self._members.items():
            if member.guide and member.mode not in (Mode.SILENT, Mode.LANDED):
                flying[number] = member.guide
            elif member.guide and member.guide.arrived and member.mode == Mode.LANDED:
                served += [member.goal] if member.goal else []

        def cost(number: int, goal: Point) -> float:
            return self._router.cost(goal, flying[number].tracker.pose)

        free = {number: self._members[number].goal for number in flying.keys() - self.goals.own}
        goals = assign(self.goals.shared, served, free, cost) | self.goals.own
        for number, guide in flying.items():
            if (goal := goals.get(number)) != self._members[number].goal:
                self._members[number].goal = goal
                guide.aim(self._router.route_to(goal) if goal else None)


def _is_sound(report: Report) -> bool:
    return (
        0 <= report.vehicle < MAX_VEHICLES
        and abs(sum(map(abs, report.odometry))) < 1e9
        and len(report.strengths) == len(report.packets)
        and math.isfinite(report.strengths.sum())
    )
