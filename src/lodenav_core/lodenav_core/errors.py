"""The one exception that means "the input is wrong", as opposed to "Lodenav has a bug"."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message is written for the user."""


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The sentence that follows "there is no such name"."""
    known = sorted(choices)
    if close := difflib.get_close_matches(name, known, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(known)}." if known else "There are none to choose from."


def refuse_unknown(given: Iterable[object], known: Collection[str], noun: str = "key") -> None:
    for name in map(str, given):
        if name not in known:
            raise InputError(f"there is no {noun} '{name}'. {suggestion(name, known)}")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts a file's or a section's name before any `InputError` that does not start with it."""
    try:
        yield
    except InputError as error:
        named = str(error).startswith((f"{place}: ", f"{place}, line "))
        raise InputError(str(error) if named else f"{place}: {error}") from None
