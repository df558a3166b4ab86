"""Small flyers with poor senses, in a building that they find by bumping into it."""

import math
from pathlib import Path

import cv2
import numpy as np

from lodenav_core.grid_map import FREE, OCCUPIED, GridMap
from lodenav_core.pose import Pose, wrap_angle
from lodenav_sim.flyer_settings import FlightSettings
from lodenav_sim.radio import Heard, Radio, RadioModel
from lodenav_sim.world import Barrier, Point, World, find_map

RADIUS = 0.1
PACKETS_PER_SECOND = 10

_SCATTER = 0.2  # metres about the entrance at which a flyer is put down
_WANDER, _DRIFT = math.radians(2), 0.05  # of heading and of place in a second, unmeasured
_REBOUND = 0.03
_OBSTACLE_WIDTH, _OBSTACLE_ROOM = 0.7, 1.3  # there is always a way round
_AHEAD, _NO_DISCS = np.zeros(1), np.zeros((0, 3))


def find_plan(name: str) -> Path:
    """A file, or the name of a plan of rooms or a map that ships with Lodenav."""
    shipped = find_map("office").with_name("plans") / f"{name}.yaml"
    return shipped if name.isalnum() and shipped.is_file() else find_map(name)


class Airspace:
    """Flyers keep to heights of their own, so they never meet."""

    def __init__(self, grid: GridMap, entrance: Point, settings: FlightSettings, seed: int) -> None:
        self.entrance, self.settings, self.seed = entrance, settings, seed
        model = RadioModel()
        model = model._replace(loss=1 - (1 - model.loss) * (1 - settings.packet_loss))
        self.radio = Radio(grid, model, np.random.default_rng([seed, 0]))
        # With walls thickened by its radius, a flyer is a point.
        width = 2 * round(RADIUS / grid.resolution) + 1
        free = cv2.erode(grid.free.astype(np.uint8), np.ones((width, width), np.uint8))
        free[[0, -1]] = free[:, [0, -1]] = 0
        cells = np.where(free, FREE, OCCUPIED).astype(np.int8)
        self.world = World(GridMap(cells, grid.resolution, grid.origin))
        self.obstacles: list[Point] = []

    def furnish(self, spared: list[Point]) -> None:
        """Adds the obstacles, away from the entrance and from some other places."""
        if not self.settings.obstacles:
            return
        grid, rng = self.world.grid, np.random.default_rng([self.seed, 1])
        for cell in rng.choice(np.argwhere(grid.free), 50 * self.settings.obstacles):
            x, y, _ = grid.origin @ Pose(*(cell[::-1] * grid.resolution).tolist())
            nearest = min(math.dist((x, y), place) for place in [self.entrance, *spared])
            wanted = len(self.obstacles) < self.settings.obstacles
            if wanted and min(self.world.room_at(x, y), nearest) > _OBSTACLE_ROOM:
                self.world.add(Barrier((x, y), (x, y), _OBSTACLE_WIDTH))
                self.obstacles.append((x, y))

    def reach(self, start: Pose, distance: float) -> float:
        """How much of a distance can be flown straight ahead."""
        if self.world.room_at(start.x, start.y) > distance + 2 * self.world.grid.resolution:
            return distance
        wall = float(self.world.cast(start, _AHEAD, distance, _NO_DISCS)[0])
        return distance if wall > distance else max(wall - _REBOUND, 0.0)


class Flyer:
    """It steers by its own odometry, so that is what it does as told, and the truth is off."""

    def __init__(self, airspace: Airspace, number: int, life: int = 0) -> None:
        self._airspace, self.number = airspace, number
        self._rng = np.random.default_rng([airspace.seed, 2, number, life])
        self._packets_due = self._seconds = 0.0
        self._errors = self._rng.normal(size=6).tolist()
        self.pose = Pose(*airspace.entrance, self._rng.uniform(-math.pi, math.pi))
        self._drift(*self._rng.normal(0, _SCATTER, 2).tolist())
        self.odometry, self.bumps, self.battery, self.airborne = Pose(), 0, 1.0, False

    @property
    def compass(self) -> float:
        return wrap_angle(self.pose.yaw + self._airspace.settings.compass_noise * self._errors[0])

    def advance(self, turn: float, distance: float, seconds: float) -> Heard:
        """Turns and then flies ahead, if in the air, and listens on the way."""
        second = int(self._seconds + 1e-6)
        # Drawn once a second, so that the noise is the same at any length of tick.
        if int(self._seconds + seconds + 1e-6) > second:
            self._errors = self._rng.normal(size=6).tolist()
        self._seconds += seconds
        start = self.pose
        if self.airborne and self.battery > 0:
            self.battery = max(self.battery - seconds / self._airspace.settings.battery, 0.0)
            self._fly(turn, distance, seconds)
        self.airborne &= self.battery > 0
        self._packets_due += seconds * PACKETS_PER_SECOND
        packets = int(self._packets_due + 1e-6)
        self._packets_due -= packets
        ends = self._blurred(start), self._blurred(self.pose)
        return self._airspace.radio.listen(self.number, *ends, packets, second)

    def _fly(self, turn: float, distance: float, seconds: float) -> None:
        settings = self._airspace.settings
        _, speed_error, turn_error, wander, east, north = self._errors
        self._drift(_DRIFT * seconds * east, _DRIFT * seconds * north)
        true_turn = turn * (1 + settings.turn_noise * turn_error) + _WANDER * seconds * wander
        facing = _turned_and_flown(self.pose, true_turn, 0.0)
        scale = max(1 + settings.speed_noise * speed_error, 0.05)
        wanted = max(distance, 0.0) * scale
        flown = self._airspace.reach(facing, wanted) if wanted else 0.0
        self.bumps += flown < wanted
        self.pose = _turned_and_flown(facing, 0.0, flown)
        self.odometry = _turned_and_flown(self.odometry, turn, flown / scale)

    def _drift(self, east: float, north: float) -> None:
        (x, y, yaw), distance = self.pose, math.hypot(east, north)
        wanted = distance + _REBOUND
        if self._airspace.reach(Pose(x, y, math.atan2(north, east)), wanted) == wanted:
            self.pose = Pose(x + east, y + north, yaw)

    def _blurred(self, pose: Pose) -> Pose:
        if not (side := math.sqrt(self._airspace.settings.signature_area)):
            return pose
        return Pose((pose.x // side + 0.5) * side, (pose.y // side + 0.5) * side)


def _turned_and_flown(pose: Pose, turn: float, distance: float) -> Pose:
    yaw = wrap_angle(pose.yaw + turn)
    return Pose(pose.x + distance * math.cos(yaw), pose.y + distance * math.sin(yaw), yaw)


def warm_up() -> None:
    room = GridMap(np.zeros((30, 30), np.int8), 0.1)
    flyer = Flyer(Airspace(room, (1.5, 1.5), FlightSettings(), 0), 0)
    flyer.airborne = True
    flyer.advance(0.0, 1.0, 1.0)
