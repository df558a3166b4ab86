"""A webcam on a named pipe. Frames go uncompressed, as a reader would hold a JPEG back."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

import cv2

from lodenav_core.samples import Image


class CameraPipe:
    def __init__(self, shoot: Callable[[], Image], rate: float, path: Path) -> None:
        self.name, self._path = str(path), path
        self._shoot, self._period = shoot, 1 / rate
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def __enter__(self) -> Self:
        os.mkfifo(self._path)
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join(1)  # it may be stuck, writing to a reader that has stopped
        self._path.unlink()

    def _run(self) -> None:
        while not self._stop.wait(0.1):
            with suppress(OSError):  # nobody reads yet, or any more
                pipe = os.open(self._path, os.O_WRONLY | os.O_NONBLOCK)
                os.set_blocking(pipe, True)
                try:
                    self._stream(pipe)
                finally:
                    os.close(pipe)

    def _stream(self, pipe: int) -> None:
        due, (height, width, _) = time.monotonic(), self._shoot().pixels.shape
        os.write(pipe, f"YUV4MPEG2 W{width} H{height} F30:1 Ip A1:1 C420jpeg\n".encode())
        while not self._stop.wait(due - time.monotonic()):
            due = max(due + self._period, time.monotonic())
            frame = cv2.cvtColor(self._shoot().pixels, cv2.COLOR_BGR2YUV_I420)
            os.write(pipe, b"FRAME\n" + frame.tobytes())
