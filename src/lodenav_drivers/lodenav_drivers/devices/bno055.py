"""A BNO055, set to give its raw readings: its own fusion recalibrates without notice."""

import time
from collections.abc import Iterator
from functools import partial

from lodenav_drivers.codecs import bno055
from lodenav_drivers.devices.device import WiredDevice
from lodenav_drivers.devices.imu import StampedReading
from lodenav_drivers.port import Pace, Port
from lodenav_drivers.settings import ImuSettings
from lodenav_drivers.wires import DeviceError

_SET_UP = (
    (bno055.MODE, bno055.CONFIG_MODE),
    (bno055.POWER, 0),
    (bno055.UNITS, 0),
    (bno055.MODE, bno055.RAW_MODE),
)
_BLANKS_OF_A_RESET = 20


class Bno055(WiredDevice[StampedReading]):
    def __init__(self, settings: ImuSettings) -> None:
        super().__init__(settings.port, settings.baud or 115200)
        self._period = 1 / settings.rate

    def talk(self, port: Port) -> Iterator[StampedReading]:
        self._set_up(port)
        pace, size, blanks = Pace(port.stop, self._period), bno055.DATA_SIZE, 0
        while blanks < _BLANKS_OF_A_RESET:
            stamp = time.monotonic_ns()
            port.write(bno055.read_request(bno055.DATA, size))
            pace.wait()  # so that a byte too many has come too, and shows
            reply = _answer(port, size)
            if reply and (reading := bno055.decode_data(reply.data)):
                port.confirm()
                blanks = 0
                yield stamp, reading
            elif reply and reply.data == bytes(size):
                blanks += 1
            elif not (reply and reply.status == bno055.OVERRUN):  # which is routine
                self.rejected += 1
        raise DeviceError(f"The BNO055 on {port.name} has been reset. Check its power supply.")

    def _set_up(self, port: Port) -> None:
        # Nothing is written to a device until it has answered in this protocol.
        while _ask(port, bno055.read_request(bno055.CHIP_ID, 1), 1).data != bno055.IDENTITY:
            _ask(port, bno055.write_request(bno055.PAGE, 0), 0)  # it may have been left on page 1
            port.pause(bno055.SWITCH_SECONDS)
        for register, value in _SET_UP:
            while _ask(port, bno055.write_request(register, value), 0).status != bno055.WRITTEN:
                port.pause(bno055.SWITCH_SECONDS)
            port.pause(bno055.SWITCH_SECONDS)
        port.confirm()


def _ask(port: Port, request: bytes, size: int) -> bno055.Reply:
    """Asks until there is an answer other than "too fast", or the port's patience ends."""
    while True:
        port.read(wait=False)
        port.write(request)
        if (reply := _answer(port, size)) and reply.status != bno055.OVERRUN:
            return reply
        port.pause(bno055.SWITCH_SECONDS)


def _answer(port: Port, size: int) -> bno055.Reply | None:
    received = port.read_while(partial(bno055.is_partial, size=size))
    if (reply := bno055.decode_reply(received, size)) is None and received:
        while port.read():  # the rest of it must not pass for the next answer
            pass
    return reply
