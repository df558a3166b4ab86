"""What the base knows of one vehicle."""

import cmath
import math

import numpy as np

from lodenav_core.pose import Pose
from lodenav_core.stamps import SECOND
from lodenav_swarm.guide import Guide, Mode
from lodenav_swarm.messages import COUNTER, Report, State
from lodenav_swarm.plan.floor_plan import Point
from lodenav_swarm.strategies.base import Leg

_BEST_HEADING = 0.05  # rad: a compass on the ground repeats its error, however long it is read


class Member:
    def __init__(self, report: Report, stamp: int) -> None:
        self.report, self.heard_at = report, stamp
        self.ordered = State.WAITING
        self.launched_at = stamp
        self.mode = Mode.WAITING
        self.goal: Point | None = None
        self.guide: Guide | None = None  # of a flyer that has been launched
        self._headings, self._readings = 0j, 0
        self._note_heading(report)

    def is_news(self, report: Report) -> bool:
        """False for a report that is repeated or has been overtaken."""
        return 0 < (report.sequence - self.report.sequence) % COUNTER < COUNTER // 2

    def take(self, report: Report, stamp: int, beacons: int) -> Leg:
        last, seconds = self.report, max((stamp - self.heard_at) / SECOND, 0.0)
        self.report, self.heard_at = report, stamp
        if not self.guide:
            self._note_heading(report)
        east, north, turn = last.odometry.step_to(report.odometry)
        distance, bearing = math.hypot(east, north), math.atan2(north, east) - turn
        in_a_row = (report.sequence - last.sequence) % COUNTER == 1
        strengths, packets = report.strengths, report.packets
        if len(packets) != beacons:
            padding = 0, max(beacons - len(packets), 0)
            strengths = np.pad(strengths[:beacons], padding)
            packets = np.pad(packets[:beacons], padding)
        bumped, heard_back = report.bumps != last.bumps, distance / 2 * in_a_row
        compass = float(report.compass)
        return Leg(
            turn, distance, bearing, seconds, compass, bumped, heard_back, strengths, packets
        )

    def start_pose(self, entrance: Point, compass_noise: float) -> tuple[Pose, float] | None:
        """With the deviation of its heading. None until the compass has been read."""
        if not self._readings:
            return None
        spread = max(compass_noise / math.sqrt(self._readings), min(compass_noise, _BEST_HEADING))
        yaw = cmath.phase(self._headings) + self.report.odometry.yaw
        return Pose(*entrance, yaw), spread

    def _note_heading(self, report: Report) -> None:
        if math.isfinite(report.compass):
            self._headings += cmath.rect(1, report.compass - report.odometry.yaw)
            self._readings += 1
