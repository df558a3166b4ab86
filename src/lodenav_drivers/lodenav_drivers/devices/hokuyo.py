"""A Hokuyo scanner, streaming."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lodenav_core.samples import Scan
from lodenav_core.stamps import SECOND
from lodenav_drivers.clocks import DeviceClock
from lodenav_drivers.codecs import scip
from lodenav_drivers.devices.device import WiredDevice
from lodenav_drivers.port import Port
from lodenav_drivers.settings import LidarSettings
from lodenav_drivers.wires import DeviceError

_MILLISECOND = SECOND // 1000
_DRIFT = 1e-3  # far more than a crystal's, so that a poor first guess is soon forgotten
_FACTORY_BAUD = 19200
_ANSWER_SECONDS = 0.3
_START_SECONDS = 1.5  # from the request to the first scan


class Sweep(NamedTuple):
    scan: Scan
    intensities: scip.Singles
    beam_seconds: float
    scan_seconds: float


class Hokuyo(WiredDevice[Sweep]):
    TCP_PORT = scip.TCP_PORT

    def __init__(self, settings: LidarSettings) -> None:
        super().__init__(settings.port, settings.baud)
        self.scanner: scip.Scanner | None = None
        self._settings = settings

    def talk(self, port: Port) -> Iterator[Sweep]:
        port.patience, settings = 10 * _ANSWER_SECONDS, self._settings
        self.scanner = scanner = self._identify(port)
        steps = scanner.steps_within(settings.angle_min, settings.angle_max)
        if len(steps) < 2:
            raise DeviceError(f"The {scanner.model} has no beams from 'angle_min' to 'angle_max'.")
        try:
            _ask(port, b"BM")
            yield from self._stream(port, scanner, steps)
        finally:
            with suppress(DeviceError):
                port.write(b"QT\n")

    def _identify(self, port: Port) -> scip.Scanner:
        scanner = _ask_for_scanner(port)
        if not scanner and port.is_serial and self.baud != _FACTORY_BAUD:
            port.set_baud(_FACTORY_BAUD)  # where RS-232 starts from, each time it is powered
            if _ask_for_scanner(port):
                _ask(port, b"SS%06d" % self.baud)
                port.set_baud(self.baud)
                scanner = _ask_for_scanner(port)
            port.set_baud(self.baud)
        if not scanner:
            raise port.no_answer()
        port.confirm()
        return scanner

    def _stream(self, port: Port, scanner: scip.Scanner, steps: range) -> Iterator[Sweep]:
        settings, clock = self._settings, DeviceClock(_DRIFT, scip.CLOCK_WRAP * _MILLISECOND)
        request = scip.stream_request(steps, settings.skip, intensity=settings.publish_intensity)
        beam, period = scanner.period / scanner.steps_per_turn, scanner.period * (settings.skip + 1)
        shape = scanner.angle(steps[0]), scanner.step_angle
        limits = scanner.shortest / 1000, scanner.longest / 1000
        on_the_wire = 64 * len(steps) / self.baud if port.is_serial else 0
        self.quiet_seconds = 0.5 + period + on_the_wire
        port.patience = _START_SECONDS + period + on_the_wire
        port.write(request + b"\n")
        for began, record in _records(port):
            # Rubbish before a reply is no reason to lose it. The last two digits count scans.
            reply = _reply_to(request[:-2], record)
            if reply and reply.status != scip.SCAN_FOLLOWS:
                self._check_status(reply.status, scanner)
            elif reply and (sweep := scip.decode_sweep(reply, scanner)):
                port.confirm()
                port.patience, self.trouble = self.quiet_seconds, ""
                # A reply cannot begin before its last beam has been measured.
                latest = began - round(beam * len(steps) * SECOND)
                stamp = clock.stamp(sweep.milliseconds * _MILLISECOND, latest)
                stamp += round(settings.time_offset * SECOND)
                scan = Scan(stamp, settings.frame_id, *shape, *limits, sweep.ranges)
                yield Sweep(scan, sweep.intensities, beam, period)
            else:
                self.rejected += 1

    def _check_status(self, status: bytes, scanner: scip.Scanner) -> None:
        if status in (scip.ACCEPTED, b"98"):
            return
        code, name = ascii(status.decode("latin-1")), f"The {scanner.model}"
        if b"21" <= status <= b"49":
            self.trouble = f"{name} has paused to check itself: status {code}."
        elif b"50" <= status <= b"97":
            raise DeviceError(f"{name} reports a fault of its laser or motor: status {code}.")
        else:
            hint = " It may have no intensities." if self._settings.publish_intensity else ""
            raise DeviceError(f"{name} refuses to scan: status {code}.{hint}")


def _ask_for_scanner(port: Port) -> scip.Scanner | None:
    # It may be streaming still, and a URG-04LX starts out in an older protocol.
    if not _ask(port, b"QT"):
        _ask(port, b"SCIP2.0", _ANSWER_SECONDS / 3)
    reply = _ask(port, b"PP")
    return scip.decode_scanner(reply) if reply else None


def _ask(port: Port, request: bytes, seconds: float = _ANSWER_SECONDS) -> scip.Reply | None:
    port.write(request + b"\n")
    for _, record in _records(port, time.monotonic() + seconds):
        if reply := _reply_to(request + b"\n", record):
            return reply
    return None


def _reply_to(request: bytes, record: bytes) -> scip.Reply | None:
    at = record.rfind(request)
    return scip.decode_reply(record[at:]) if at >= 0 else None


def _records(port: Port, deadline: float = float("inf")) -> Iterator[tuple[int, bytes]]:
    """Each reply, with the time by which its first byte had come."""
    splitter, began, now = scip.reply_splitter(), 0, 0.0
    while now < deadline:
        now, was_idle = time.monotonic(), not splitter.pending
        data, arrival = port.read(), time.monotonic_ns()
        began = arrival if was_idle else began
        for record in splitter.feed(data):
            yield began, record or b""
            began = arrival
