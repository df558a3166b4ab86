"""The one exception that means "the input is wrong", as opposed to "Lodenav has a bug"."""

import difflib
import re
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


def slip_of(name: str, choices: Iterable[str]) -> str | None:
    """The choice that `name` is a typing error for, where it might also be someone else's name.

    That is a matter of case or underscores, or of one letter in a word too long to be another:
    `mag_topic` is no slip of `map_topic`, nor `seed` of `speed`.
    """
    words = re.split(r"[_.]", name.lower())
    for choice in sorted(choices):
        right = re.split(r"[_.]", choice.lower())
        if "".join(words) == "".join(right):
            return choice
        wrong = [pair for pair in zip(words, right, strict=False) if pair[0] != pair[1]]
        one_word_off = len(words) == len(right) and len(wrong) == 1 and len(choice) > 5
        if one_word_off and len(wrong[0][1]) > 3 and _one_letter_apart(*wrong[0]):
            return choice
    return None


def _one_letter_apart(one: str, other: str) -> bool:
    while one[:1] == other[:1] != "":
        one, other = one[1:], other[1:]
    swapped = one[1::-1] + one[2:]
    return one[1:] in (other, other[1:]) or other[1:] == one or swapped == other


def refuse_unknown(given: Iterable[object], known: Collection[str], noun: str = "key") -> None:
    for name in map(str, given):
        if name not in known:
            raise InputError(f"there is no {noun} '{name}'. {suggestion(name, known)}")


def refuse_misspelt(key: str, given: Iterable[object]) -> None:
    """To call before saying that `key` is missing, as it may be there under a wrong name."""
    for slip in difflib.get_close_matches(key, list(map(str, given)), n=1, cutoff=0.65):
        if slip != key:
            raise InputError(f"there is no key '{slip}'. Did you mean '{key}'?")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Puts a file's or a section's name before any `InputError` that does not start with it."""
    try:
        yield
    except InputError as error:
        named = str(error).startswith((f"{place}: ", f"{place}, line "))
        raise InputError(str(error) if named else f"{place}: {error}") from None
