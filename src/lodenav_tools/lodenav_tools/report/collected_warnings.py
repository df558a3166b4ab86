"""Keeps the warnings of a command, for its report and its JSON."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    warnings: list[str] = []

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            warnings.append(record.getMessage())

    logging.getLogger().addHandler(collector := Collector())
    try:
        yield warnings
    finally:
        logging.getLogger().removeHandler(collector)
