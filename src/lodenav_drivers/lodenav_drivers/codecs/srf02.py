"""The SRF02 in serial mode: an address and a command out, two bare bytes back."""

import math

BAUD, STOP_BITS = 9600, 2
ADDRESSES = range(16)
RANGING_SECONDS = 0.07
REQUEST_SECONDS = 2 * 11 / BAUD

_FURTHEST_ECHO = 12.1  # metres: sound gets no further and back while the sensor listens


def fire_request(address: int) -> bytes:
    return bytes([address, 0x51])


def range_request(address: int) -> bytes:
    return bytes([address, 0x5E])


def decode_range(received: bytes, shortest: float, longest: float) -> float | None:
    """Metres, with REP 117's infinities, or None if these bytes are not one possible answer."""
    distance = int.from_bytes(received[:2], "big") / 100
    if len(received) != 2 or distance > _FURTHEST_ECHO:
        return None
    if not distance or distance > longest:
        return math.inf
    return distance if distance >= shortest else -math.inf
