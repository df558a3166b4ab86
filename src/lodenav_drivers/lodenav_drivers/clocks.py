"""When a reading was taken, from when it arrived. Delay only ever makes a reading later, so the
earliest arrivals say the most."""

from lodenav_core.stamps import SECOND

_LONGEST_GAP = SECOND // 20
_MEMORY = 20 * SECOND
_CREEP = 0.02


class DeviceClock:
    """Maps a device's own stamps to the host's clock."""

    def __init__(self, drift: float, wrap: int = 0) -> None:
        """`drift` is the share by which the device may run slow. Its clock restarts at `wrap`."""
        self._drift, self._wrap = drift, wrap
        self._last: tuple[int, int] | None = None  # one instant, on both clocks

    def stamp(self, device: int, latest: int) -> int:
        """`latest` is the host's time by which it must have happened."""
        stamp = latest
        if self._last:
            step = device - self._last[0]
            step = step % self._wrap if self._wrap else step
            if step > 0:  # otherwise the device has restarted
                stamp = min(self._last[1] + round(step * (1 + self._drift)), latest)
            stamp = max(stamp, self._last[1] + 1)
        self._last = device, stamp
        return stamp


class EvenClock:
    """For a device that sends at a steady rate without stamps, and whose bytes come in bursts."""

    def __init__(self) -> None:
        self._last: int | None = None
        self._arrival = 0
        self._time = self._count = 0.0  # recent sums, whose ratio is the period

    def stamps(self, count: int, arrival: int) -> list[int]:
        """For the `count` readings that had come by `arrival`."""
        last, elapsed = self._last, arrival - self._arrival
        self._arrival = arrival
        if last is None:  # the rate is not known yet
            self._last = arrival
            return [arrival - back * SECOND // 1000 for back in reversed(range(count))]
        period = self._time / self._count if self._count else elapsed / count
        late = arrival - last - count * period
        if late > max(_LONGEST_GAP, 2 * period):  # readings were lost, or the rate has changed
            start, end = arrival - count * period, float(arrival)
            self._learn(min(elapsed, count * period + _LONGEST_GAP), count)
        else:
            start, end = last, arrival - max(late, 0) * (1 - _CREEP)
            self._learn(elapsed, count)
        step = max((end - start) / count, 1)
        first = max(last, round(start))
        stamps = [first + round(step * index) for index in range(1, count + 1)]
        self._last = stamps[-1]
        return stamps

    def _learn(self, elapsed: float, count: int) -> None:
        kept = max(1 - elapsed / _MEMORY, 0)
        self._time, self._count = self._time * kept + elapsed, self._count * kept + count
