"""Time. A stamp is a whole number of nanoseconds, so that a log's own stamps survive exactly."""

from decimal import Decimal, InvalidOperation

SECOND = 1_000_000_000

# Loggers stamp up to about a second out of order. A larger step back is a new timeline:
# a bag that loops, a simulator that restarts, a clock that was set.
CLOCK_JUMP = 3 * SECOND

_LIMIT = 9_000_000_000 * SECOND  # what fits in 64 bits


def parse_stamp(text: str, unit: int = SECOND) -> int:
    """A decimal number to a stamp. A float would round today's dates to 0.2 microseconds."""
    try:
        value = Decimal(text)
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite() or value.copy_abs() > _LIMIT // unit:
        raise ValueError(f"'{text}' is not a time in seconds")
    return round(value * unit)


def format_stamp(stamp: int) -> str:
    seconds, nanoseconds = divmod(abs(stamp), SECOND)
    return f"{'-' if stamp < 0 else ''}{seconds}.{nanoseconds:09d}"


class JumpDetector:
    """Tells a clock that jumped back from stamps that are merely out of order."""

    def __init__(self) -> None:
        self.newest: int | None = None

    def jumped(self, stamp: int) -> bool:
        jumped = self.newest is not None and stamp < self.newest - CLOCK_JUMP
        if jumped or self.newest is None or stamp > self.newest:
            self.newest = stamp
        return jumped
