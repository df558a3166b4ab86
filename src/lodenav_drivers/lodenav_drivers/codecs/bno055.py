"""The BNO055's UART protocol (data sheet, section 4.7). It has no checksum."""

import math
import struct
from typing import NamedTuple

from lodenav_drivers.codecs.inertial import ImuReading, scaled

CHIP_ID, PAGE, DATA, UNITS, MODE, POWER = 0x00, 0x07, 0x08, 0x3B, 0x3D, 0x3E
IDENTITY = b"\xa0"
DATA_SIZE = 18
CONFIG_MODE, RAW_MODE = 0x00, 0x07
SWITCH_SECONDS = 0.025  # the data sheet gives 19 ms
WRITTEN, OVERRUN = 0x01, 0x07

_DATA_REPLY, _STATUS_REPLY = 0xBB, 0xEE
# A little over the ranges that the chip starts with: 4 g and 2000 °/s.
_MAX_ACCEL, _MAX_GYRO = 4200, 32500


class Reply(NamedTuple):
    status: int | None = None
    data: bytes = b""


def read_request(register: int, size: int) -> bytes:
    return bytes([0xAA, 0x01, register, size])


def write_request(register: int, value: int) -> bytes:
    return bytes([0xAA, 0x00, register, 1, value])


def is_partial(received: bytes, size: int) -> bool:
    """Whether more bytes could make this the answer to a request for `size` registers."""
    if received[:1] == bytes([_STATUS_REPLY]):
        return len(received) < 2
    return bytes([_DATA_REPLY, size]).startswith(received[:2]) and len(received) < 2 + size


def decode_reply(received: bytes, size: int) -> Reply | None:
    """None unless these bytes are exactly one answer: a byte too many could be anywhere in it."""
    if len(received) == 2 and received[0] == _STATUS_REPLY:
        return Reply(status=received[1])
    if len(received) == 2 + size and received[:2] == bytes([_DATA_REPLY, size]):
        return Reply(data=received[2:])
    return None


def decode_data(data: bytes) -> ImuReading | None:
    """In the units of UNIT_SEL 0. None if it cannot be real: after a reset, it is all zeros."""
    if len(data) != DATA_SIZE:
        return None
    counts = struct.unpack("<9h", data)
    accel, field, gyro = counts[:3], counts[3:6], counts[6:]
    if not 0 < max(map(abs, accel)) <= _MAX_ACCEL or max(map(abs, gyro)) > _MAX_GYRO:
        return None
    return ImuReading(
        scaled(accel, 0.01),
        scaled(gyro, math.radians(1 / 16)),
        scaled(field, 1e-6 / 16) if any(field) else None,
    )
