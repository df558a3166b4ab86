"""Keeps a device connected, on a thread of its own, so that no other node can delay it."""

import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Generic

from lodenav_drivers.devices.device import Device, Reading
from lodenav_drivers.port import StoppedError, pause
from lodenav_drivers.wires import DeviceError

_RETRY_SECONDS = 0.2
_CLOSING_SECONDS = 3.0


class Link(Generic[Reading]):
    def __init__(self, device: Device[Reading], deliver: Callable[[Reading], None]) -> None:
        self.device = device
        self.delivered = self.failures = 0
        self.error = ""  # why the last connection ended, until another delivers
        self.heard: float | None = None
        self.ended = False  # the device has no more to give, as a file at its end
        self.crash: BaseException | None = None  # a bug, for the owner to raise
        self._deliver = deliver
        self._stop = threading.Event()
        # A daemon, as OpenCV cannot be interrupted while it waits for a dead camera.
        self._thread = threading.Thread(target=self._run, name=device.name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Returns once the device has had its last command."""
        self._stop.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_SECONDS)

    def _run(self) -> None:
        try:
            with suppress(StoppedError):
                while not self.ended:
                    self._connect()
        except BaseException as error:
            self.crash = error

    def _connect(self) -> None:
        try:
            with closing(self.device.readings(self._stop)) as readings:
                for reading in readings:
                    if self._stop.is_set():
                        raise StoppedError
                    self._deliver(reading)
                    self.delivered, self.heard, self.error = (
                        self.delivered + 1,
                        time.monotonic(),
                        "",
                    )
            self.ended = True
        except DeviceError as error:
            self.failures, self.error = self.failures + 1, str(error)
            pause(self._stop, _RETRY_SECONDS)
