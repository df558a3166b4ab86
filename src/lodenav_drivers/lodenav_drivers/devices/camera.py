"""A camera or a video through OpenCV. Frames that have waited are dropped, never queued."""

import math
import os
import threading
import time
from collections.abc import Generator, Iterator
from pathlib import Path

import cv2
import numpy as np

from lodenav_core.samples import Image
from lodenav_drivers.devices.device import Device
from lodenav_drivers.port import pause
from lodenav_drivers.settings import CameraSettings
from lodenav_drivers.wires import DeviceError, explain_permission

_FRESH_WAIT = 0.002  # a frame that took longer than this to come had not been queued
_LONGEST_QUEUE = 32
_USUAL_FRAME_RATE = 30.0


class Camera(Device[Image]):
    def __init__(self, settings: CameraSettings) -> None:
        super().__init__(settings.port)
        self._settings = settings
        self._period = 1 / settings.rate if settings.rate else 0.0
        self._due = 0.0
        self.quiet_seconds = 1 + self._period
        # Its complaints would fill the log, five times a second while a camera is unplugged.
        os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")
        if logging := getattr(cv2.utils, "logging", None):
            logging.setLogLevel(logging.LOG_LEVEL_SILENT)

    def readings(self, stop: threading.Event) -> Generator[Image, None, None]:
        is_file = Path(self.name).is_file()
        while True:
            capture = self._open()
            try:
                yield from self._play(capture, stop) if is_file else self._watch(capture, stop)
            finally:
                capture.release()
            if not self._settings.loop:
                return

    def _open(self) -> cv2.VideoCapture:
        name, settings = self.name, self._settings
        numbered = name.isascii() and name.isdigit() and len(name) < 4
        path = Path(f"/dev/video{int(name)}" if numbered else name)
        if os.path.exists(path) and not os.access(path, os.R_OK):  # noqa: PTH110
            raise DeviceError(explain_permission(str(path)))
        if not numbered and not os.path.exists(path):  # noqa: PTH110
            raise DeviceError(f"{name} does not exist. Check the name, and that it is plugged in.")
        if numbered:
            capture = cv2.VideoCapture(int(name))
        else:  # with any backend, OpenCV would also take the name for a pipeline or a pattern
            backend = cv2.CAP_V4L2 if path.is_char_device() else cv2.CAP_FFMPEG
            capture = cv2.VideoCapture(str(path.resolve()), backend)
        if not capture.isOpened():
            raise DeviceError(
                f"{name} is not a video that OpenCV can read."
                if path.is_file()
                else f"There is no camera to be had at {path}. Is it plugged in, and not in use?"
            )
        if numbered or path.is_char_device():
            code = int.from_bytes(settings.pixel_format.encode(), "little")
            wishes = {cv2.CAP_PROP_FOURCC: code, cv2.CAP_PROP_FRAME_WIDTH: settings.width}
            for wish, value in (wishes | {cv2.CAP_PROP_FRAME_HEIGHT: settings.height}).items():
                if value:
                    capture.set(wish, value)
        return capture

    def _watch(self, capture: cv2.VideoCapture, stop: threading.Event) -> Iterator[Image]:
        """Takes every frame off the camera's queue, but decodes only those that are due."""
        dropped = 0
        while True:
            pause(stop, 0)
            began = time.monotonic() - time.thread_time()
            if not capture.grab():
                raise DeviceError(f"The camera {self.name} has stopped. Check its cable.")
            waited = time.monotonic() - time.thread_time() - began
            dropped = dropped + 1 if waited < _FRESH_WAIT else 0
            if not 0 < dropped <= _LONGEST_QUEUE:
                for image in self._take_if_due(capture):
                    yield image
                    dropped = 0

    def _play(self, capture: cv2.VideoCapture, stop: threading.Event) -> Iterator[Image]:
        """At the video's own speed, as if it were a camera."""
        rate, began, count = capture.get(cv2.CAP_PROP_FPS), time.monotonic(), 0
        period = 1 / (rate if 0.01 <= rate <= 1000 else _USUAL_FRAME_RATE)
        self.quiet_seconds = 1 + self._period + period
        taken = -math.inf
        while capture.grab():
            count += 1
            now = time.monotonic()
            # If decoding cannot keep up with the video, no frame would ever be the newest.
            if now < began + count * period or now > taken + 0.5:
                taken = now
                yield from self._take_if_due(capture)
            pause(stop, began + count * period - time.monotonic())
        if not count:
            raise DeviceError(f"{self.name} holds no frame that OpenCV can read.")

    def _take_if_due(self, capture: cv2.VideoCapture) -> Iterator[Image]:
        stamp, now, settings = time.monotonic_ns(), time.monotonic(), self._settings
        if now < self._due - self._period / 10:
            return
        usable, pixels = capture.retrieve()
        if not usable or pixels.dtype != np.uint8 or pixels.shape[2:] != (3,):
            self.rejected += 1
            return
        self._due = (self._due if now < self._due + self._period else now) + self._period
        height, width = pixels.shape[:2]
        as_asked = settings.width in (0, width) and settings.height in (0, height)
        self.trouble = (
            "" if as_asked else f"Frames are {width} by {height}, not the size asked for."
        )
        yield Image(stamp, settings.frame_id, np.asarray(pixels, np.uint8))
