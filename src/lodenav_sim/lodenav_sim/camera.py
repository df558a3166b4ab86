"""A cheap webcam that looks up into a mirror, as on the thesis's wheelchair."""

import math
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from lodenav_core.pose import Floats, Pose, Singles
from lodenav_core.robot import Velocity
from lodenav_core.samples import Image
from lodenav_sim import rendering
from lodenav_sim.scenery import Lighting, Scenery
from lodenav_sim.sensors import CAMERA
from lodenav_sim.world import Point, World

WIDTH, HEIGHT = 960, 720
CENTRE, INNER, OUTER = (491.0, 352.0), 52.0, 160.0

_MIRROR_TILT, _TILT_BEARING = math.radians(2.0), 1.0  # it is not quite on the lens's axis
_STRUT = math.pi, 0.05  # bearing and half width
_BOX = 170  # the ring and its wobble fit in this many pixels about the centre
_WOBBLE = 1.2  # pixels by which the mirror sits differently on each drive
_LONGEST_EXPOSURE = 0.08
_MID_GREY = 0.22
_NOISE_ROWS = 64


class MirrorCamera:
    def __init__(self, world: World, lighting: Lighting, rng: np.random.Generator) -> None:
        self.covered = False
        self._world, self._scenery, self._rng = world, Scenery(world.grid, lighting), rng
        self._tint = np.array(lighting.tint, np.float32)
        self._maps, self._ring = _projection(*rng.normal(0, _WOBBLE, 2).clip(-3, 3).tolist())
        self._brightness: float | None = None
        self._wardrobe = np.empty((0, 7))

    def shoot(self, stamp: int, base: Pose, velocity: Velocity, people: list[Point]) -> Image:
        """Dim light makes for a long exposure, and beyond the longest, for more noise."""
        exposure = min(0.006 / (self._brightness or 0.2), _LONGEST_EXPOSURE)
        smear = (abs(velocity.speed) + abs(velocity.turn)) * exposure
        count, crowd = min(1 + int(smear / 0.015), 4), self._dressed(people)
        instants = ((np.arange(count) + 0.5) / count - 0.5) * exposure
        eyes = (base @ velocity.over(instant) @ CAMERA for instant in instants.tolist())
        views = [rendering.render(self._world, self._scenery, eye, crowd) for eye in eyes]
        view = views[0] if count == 1 else np.mean(views, axis=0)
        if self.covered:  # a hand or a coat lets only a dull glow through
            view = 0.02 * _spread(view, 8) * np.array([0.4, 0.6, 1.5], np.float32)
        # Exposure follows the scene with a lag, and bright windows veil what is beside them.
        seen = float(np.minimum(view[::4, ::4], 3).mean())
        self._brightness = seen + 0.6 * ((self._brightness or seen) - seen)
        view *= _MID_GREY / max(self._brightness, 0.03)
        view += 0.2 * _spread(cv2.threshold(view, 1.5, 0, cv2.THRESH_TOZERO)[1], 24)
        shades = cv2.sqrt(cv2.transform(cv2.blur(view, (2, 2), anchor=(0, 0)), np.diag(self._tint)))
        return Image(stamp, "camera", self._frame(cv2.convertScaleAbs(shades, alpha=255)))

    def _frame(self, panorama: NDArray[Any]) -> NDArray[np.uint8]:
        frame, (x, y) = _housing().copy(), map(int, CENTRE)
        ring = cv2.remap(panorama, *self._maps, cv2.INTER_LINEAR, borderMode=cv2.BORDER_WRAP)
        cv2.copyTo(ring, self._ring, frame[y - _BOX : y + _BOX, x - _BOX : x + _BOX])
        strength = min(2.5 + 0.35 / (self._brightness or 1), 9)
        first = self._rng.integers(_NOISE_ROWS)
        noise = _noise()[first : first + HEIGHT]
        return np.asarray(cv2.addWeighted(frame, 1, noise, strength / 32, -4 * strength), np.uint8)

    def _dressed(self, people: list[Point]) -> Floats:
        while len(self._wardrobe) < len(people):
            looks = [self._rng.uniform(1.55, 1.95), *self._rng.uniform(0.1, 0.9, 6) ** 2]
            self._wardrobe = np.vstack([self._wardrobe, looks])
        return np.hstack([np.reshape(people, (-1, 2)), self._wardrobe[: len(people)]])


def as_jpeg(image: Image) -> bytes:
    return cv2.imencode(".jpg", image.pixels, [cv2.IMWRITE_JPEG_QUALITY, 85])[1].tobytes()


def _spread(view: NDArray[Any], columns: int) -> Singles:
    small = cv2.resize(view, (columns, max(columns // 5, 2)), interpolation=cv2.INTER_AREA)
    joined = cv2.blur(np.hstack([small[:, -2:], small, small[:, :2]]), (3, 3))  # it is a circle
    height, width = view.shape[:2]
    margin = 2 * width // columns
    return np.asarray(cv2.resize(joined, (width + 2 * margin, height)), np.float32)[
        :, margin:-margin
    ]


def _projection(right: float, down: float) -> tuple[tuple[Singles, Singles], NDArray[np.uint8]]:
    """Where each pixel looks, and which are on the mirror. A mirror turns left into right."""
    y, x = np.mgrid[-_BOX:_BOX, -_BOX:_BOX] - np.reshape([down, right], (2, 1, 1))
    bearing, outward = np.arctan2(x, -y) % math.tau, (np.hypot(x, y) - INNER) / (OUTER - INNER)
    tilt = _MIRROR_TILT / (rendering.HIGHEST - rendering.LOWEST)
    rise = (outward * (0.8 + 0.2 * outward) + tilt * np.cos(bearing - _TILT_BEARING)).clip(0, 1)
    maps = bearing / math.tau * rendering.COLUMNS - 0.5, (rise * (rendering.ROWS - 1.5))
    ring = (outward >= 0) & (outward <= 1) & (np.abs(bearing - _STRUT[0]) > _STRUT[1])
    return (maps[0].astype(np.float32), maps[1].astype(np.float32)), ring.astype(np.uint8)


@cache
def _housing() -> NDArray[np.uint8]:
    """Dark plastic, with a rim and a bracket that catch the light."""
    frame, (x, y) = np.full((HEIGHT, WIDTH, 3), 22, np.uint8), map(int, CENTRE)
    cv2.circle(frame, (x - 8, y + 5), 290, (58, 55, 52), 14, cv2.LINE_AA)
    cv2.rectangle(frame, (x - 45, y + 185), (x + 45, HEIGHT), (70, 70, 74), -1)
    cv2.circle(frame, (x, y), 20, (48, 40, 36), -1, cv2.LINE_AA)
    return frame


@cache
def _noise() -> NDArray[np.uint8]:
    """Mean 128 and deviation 32, taller than a frame so that each can start at another row."""
    values = np.random.default_rng(0).normal(128, 32, (HEIGHT + _NOISE_ROWS, WIDTH, 3))
    return values.clip(0, 255).astype(np.uint8)
