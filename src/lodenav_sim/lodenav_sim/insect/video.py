"""The arena as a webcam on a tripod sees it."""

import cmath
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from lodenav_core.errors import InputError
from lodenav_core.pose import Floats
from lodenav_sim.insect.behaviour import ARENA_RADIUS, wander
from lodenav_sim.insect.gait import Body
from lodenav_sim.insect.imu import AHEAD, PRESS_SECONDS

RATE = 30
SIZE = 1280, 720
CAMERA_HEIGHT, BODY_HEIGHT = 1.88, 0.01
LANDMARKS = ARENA_RADIUS * np.array([1, 1j, -1, -1j])  # the ends of two diameters

Places = NDArray[np.complex128]

_FOCAL_PIXELS = 1050.0
_MARKER_HEIGHT, _MARKER_RADIUS = 0.022, 0.011
_CIRCLE = np.exp(1j * np.linspace(0, math.tau, 40, endpoint=False))
_OUTLINE = 0.03 * _CIRCLE.real + 0.015j * _CIRCLE.imag * (1 - 0.08 * _CIRCLE.real)
_HIPS = np.array([0.016, 0.004, -0.008] * 2) + 0.01j * np.repeat([1, -1], 3)
_FEET = np.array([0.028, 0.004, -0.022] * 2) + 0.026j * np.repeat([1, -1], 3)
_TRIPODS = np.array([1, -1, 1, -1, 1, -1])
_WOOD, _WALL, _SHADOW = (150, 185, 205), (235, 238, 238), (112, 142, 160)  # blue, green, red
_SHELL, _TAPE, _STICK = (25, 40, 70), (200, 110, 30), (215, 220, 225)
_APPROACH, _WITHDRAWAL = 0.15, 0.22  # seconds for the stick that taps
_FINE = 16  # OpenCV draws to this fraction of a pixel


class Camera:
    def __init__(self, rng: np.random.Generator) -> None:
        self._centre = np.array([*rng.normal(0, 0.015, 2), CAMERA_HEIGHT])
        tilt = Rotation.from_rotvec(rng.normal(0, [0.008, 0.03, 0.1]))
        self._axes = (tilt * Rotation.from_euler("x", math.pi)).as_matrix()

    def pixels(self, places: Places, height: float = 0.0) -> Floats:
        points = np.column_stack([places.real, places.imag, np.full(len(places), height)])
        seen = (points - self._centre) @ self._axes
        return _FOCAL_PIXELS * seen[:, :2] / seen[:, 2:] + (np.array(SIZE) - 1) / 2


def write_video(
    body: Body,
    taps: Floats,
    camera: Camera,
    rng: np.random.Generator,
    path: Path,
    show_progress: Callable[[float], None],
) -> None:
    times = np.arange(0, body.times[-1], 1 / RATE)
    scene, poses = _empty_arena(camera, rng), body.poses(times)
    strides = np.interp(times, body.times, body.vigour * np.sin(body.phases))
    exposures = 1 + 0.03 * wander(rng, len(times), 20, RATE)
    grain = rng.normal(0, 3, (256, 256, 3)).round().astype(np.int16)
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter.fourcc(*"mp4v"), RATE, SIZE)
    if not writer.isOpened():
        raise InputError(f"{path}: this OpenCV cannot write MPEG-4 video. Add --no-video")
    try:
        for index, (x, y, yaw) in enumerate(poses.tolist()):
            frame, place = scene.copy(), complex(x, y)
            _draw_insect(frame, camera, place, cmath.rect(1, yaw), strides[index])
            _draw_stick(frame, camera, place + cmath.rect(AHEAD, yaw), yaw, times[index] - taps)
            _add_grain(frame, camera.pixels(np.array([place]))[0], grain, rng)
            writer.write(cv2.convertScaleAbs(frame, frame, exposures[index]))
            show_progress(index / len(times))
    finally:
        writer.release()
    if cv2.VideoCapture(str(path)).get(cv2.CAP_PROP_FRAME_COUNT) != len(times):  # it never says
        raise InputError("the video could not be written whole. Is the disk full?")


def _empty_arena(camera: Camera, rng: np.random.Generator) -> Any:
    scene = np.full((SIZE[1], SIZE[0], 3), 70, np.uint8)
    ring = ARENA_RADIUS * np.exp(1j * np.linspace(0, math.tau, 360))
    _fill(scene, camera.pixels(ring, 0.155), _WALL)
    _fill(scene, camera.pixels(ring), _WOOD)
    for landmark in LANDMARKS:
        _fill(scene, camera.pixels(landmark + 0.004 * _CIRCLE), (40, 40, 40))
    rows, columns = np.ogrid[-1 : 1 : SIZE[1] * 1j, -1 : 1 : SIZE[0] * 1j]
    light = 1 - 0.12 * (rows**2 + columns**2) + 0.06 * columns
    light = light + cv2.resize(rng.normal(0, 0.025, (120, 12)), SIZE, interpolation=cv2.INTER_CUBIC)
    return (scene * light[..., None]).clip(0, 255).astype(np.uint8)


def _draw_insect(
    frame: Any, camera: Camera, place: complex, facing: complex, stride: float
) -> None:
    def seen(shape: Places, height: float) -> Floats:
        return camera.pixels(place + shape * facing, height)

    _fill(frame, camera.pixels(place + 0.004 - 0.003j + _OUTLINE * facing), _SHADOW)
    roots = seen(np.append(_HIPS, [0.028] * 2), 0.005)
    feelers = 0.052 + np.array([0.016j, -0.016j]) + 0.004j * stride
    tips = seen(np.append(_FEET + 0.005 * stride * _TRIPODS, feelers), 0.0)
    lines = np.round(np.stack([roots, tips], axis=1) * _FINE).astype(np.int32)
    cv2.polylines(frame, list(lines), False, _SHELL, 1, cv2.LINE_AA, 4)
    _fill(frame, seen(_OUTLINE, BODY_HEIGHT), _SHELL)
    _fill(frame, seen(AHEAD + _MARKER_RADIUS * _CIRCLE, _MARKER_HEIGHT), _TAPE)


def _draw_stick(frame: Any, camera: Camera, marker: complex, yaw: float, since: Floats) -> None:
    """It comes in from the side, covers the marker as it strikes, and is drawn back."""
    away = np.maximum(-since / _APPROACH, (since - PRESS_SECONDS) / _WITHDRAWAL).min()
    if away < 1:
        tip = 0.06 * max(away, 0) - 0.01
        shape = np.array([tip - 0.008j, tip + 0.008j, 0.9 + 0.008j, 0.9 - 0.008j])
        _fill(frame, camera.pixels(marker + shape * cmath.rect(1, yaw + 1.3), 0.025), _STICK)


def _add_grain(frame: Any, pixel: Floats, grain: Any, rng: np.random.Generator) -> None:
    """Only around the insect: elsewhere it would cost much and change nothing."""
    left, top = (max(round(each) - 48, 0) for each in pixel)
    patch, (row, column) = frame[top : top + 96, left : left + 96], rng.integers(160, size=2)
    patch[:] = (patch + grain[row:, column:][: len(patch), : patch.shape[1]]).clip(0, 255)


def _fill(frame: Any, pixels: Floats, colour: tuple[int, int, int]) -> None:
    cv2.fillConvexPoly(frame, np.round(pixels * _FINE).astype(np.int32), colour, cv2.LINE_AA, 4)
