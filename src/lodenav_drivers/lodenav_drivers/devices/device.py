"""What a link needs of a device. Readings are stamped by `time.monotonic_ns`."""

import threading
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from typing import Generic, TypeVar

from lodenav_drivers.port import Port
from lodenav_drivers.wires import tcp_address

Reading = TypeVar("Reading")

# Opening the port resets an Arduino. Reopening it any sooner would keep it in its bootloader.
BOOT_SECONDS = 4.0


class Device(Generic[Reading]):
    def __init__(self, name: str) -> None:
        self.name = name
        self.rejected = 0  # packets that failed their checks
        self.trouble = ""  # what is wrong, although readings still come
        self.quiet_seconds = 0.5  # longer than this without a reading is a fault

    def readings(self, stop: threading.Event) -> Generator[Reading, None, None]:
        """Those of one connection. Raises `DeviceError`, or `StoppedError` after `stop`."""
        raise NotImplementedError


class WiredDevice(Device[Reading]):
    """One on a serial port or a TCP connection."""

    STOP_BITS = 1
    TCP_PORT = 0
    MAY_BOOT = False  # it may be an Arduino

    def __init__(self, name: str, baud: int, boot_time: float = 0.0) -> None:
        super().__init__(name)
        tcp_address(name, self.TCP_PORT)  # a malformed name will never come right
        self.baud, self._boot_time = baud, boot_time

    @contextmanager
    def open(self, stop: threading.Event) -> Iterator[Port]:
        port = Port(self.name, stop, self.baud, stop_bits=self.STOP_BITS, tcp_port=self.TCP_PORT)
        with closing(port):
            if self.MAY_BOOT and port.is_serial:
                port.pause(self._boot_time)  # a bootloader that hears anything waits for more
                port.patience = BOOT_SECONDS
            yield port

    def readings(self, stop: threading.Event) -> Generator[Reading, None, None]:
        with self.open(stop) as port:
            yield from self.talk(port)

    def talk(self, port: Port) -> Iterator[Reading]:
        raise NotImplementedError
