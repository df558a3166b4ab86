"""Cuts a stream into records, however it was split on the way."""


class Splitter:
    def __init__(self, terminator: bytes, longest: int) -> None:
        self.pending = b""
        self._terminator, self._longest = terminator, longest
        self._overflowed = False

    def feed(self, data: bytes) -> list[bytes | None]:
        """The records that `data` completes. None stands for one that was too long."""
        *whole, self.pending = (self.pending + data).split(self._terminator)
        records = [each if len(each) <= self._longest else None for each in whole]
        if records and self._overflowed:
            records[0], self._overflowed = None, False
        if len(self.pending) >= self._longest + len(self._terminator):
            # Its end may be the start of a terminator.
            self.pending, self._overflowed = self.pending[-len(self._terminator) :], True
        return records
