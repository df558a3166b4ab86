"""What the driver nodes share: a link, its health, and the way from its stamps to ROS time."""

import time
from typing import Any, Generic, TypeVar

from lodenav_core.errors import naming
from lodenav_drivers.devices.device import Device, Reading
from lodenav_drivers.link import Link
from lodenav_drivers.settings import DriverSettings, check_complete
from lodenav_ros.node import Health, LodenavNode

S = TypeVar("S", bound=DriverSettings)

_STARTING_SECONDS = 3.0
_DAMAGE_SHOWN_SECONDS = 3.0
_CLOCK_SLACK = 100_000  # nanoseconds


class DriverNode(LodenavNode[S], Generic[S, Reading]):
    def __init__(self, name: str, defaults: S, **options: Any) -> None:
        super().__init__(name, defaults, **options)
        with naming(name):
            check_complete(self.settings)
        self.clock_offset = 0  # added to a reading's stamp, it gives ROS time
        self._link: Link[Reading] | None = None
        self._started = time.monotonic()
        self._rejected, self._damaged_until = 0, 0.0

    def connect(self, device: Device[Reading]) -> None:
        """From here on, `deliver` is called on the link's thread."""
        self._follow_ros_time()
        self._link = Link(device, self.deliver)
        self._link.start()

    def deliver(self, reading: Reading) -> None:
        raise NotImplementedError

    def health(self) -> Health:
        if (link := self._link) is None:
            return Health("warn", "Starting")
        if link.crash:  # so that the process ends, as it would for a bug in any other node
            raise link.crash
        self._follow_ros_time()
        device, now = link.device, time.monotonic()
        values = {"readings": link.delivered, "rejected": device.rejected}
        values["failed_connections"] = link.failures
        if device.rejected != self._rejected:
            self._rejected, self._damaged_until = device.rejected, now + _DAMAGE_SHOWN_SECONDS
        if link.ended:
            return Health("warn", f"{device.name} has ended", values)
        if link.error:
            return Health("error", link.error, values)
        if link.heard is None and now < self._started + _STARTING_SECONDS:
            return Health("warn", f"Waiting for {device.name}", values)
        if link.heard is None or now > link.heard + device.quiet_seconds:
            return Health("error", f"No data from {device.name}. {device.trouble}".strip(), values)
        if device.trouble:
            return Health("error", device.trouble, values)
        if now < self._damaged_until:
            return Health("warn", "Running, but some data arrives damaged", values)
        return Health("ok", "Running", values)

    def destroy_node(self) -> None:
        if self._link:
            self._link.close()
        super().destroy_node()

    def _follow_ros_time(self) -> None:
        # It changes only when a clock is set, and a delay between these calls must not move it.
        before, now, after = time.monotonic_ns(), self.now(), time.monotonic_ns()
        if not now - after - _CLOCK_SLACK <= self.clock_offset <= now - before + _CLOCK_SLACK:
            self.clock_offset = now - (before + after) // 2
