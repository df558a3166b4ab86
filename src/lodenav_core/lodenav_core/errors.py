"""The one exception that means "the input is wrong", as opposed to "Lodenav has a bug"."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message is written for the user."""


def suggestion(name: str, choices: Iterable[str]) -> str:
    """The sentence that follows "there is no such name"."""
    known = sorted(choices)
    if close := difflib.get_close_matches(name, known, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(known)}." if known else "There are none to choose from."
