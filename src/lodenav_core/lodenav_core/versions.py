"""The version that every stored format states."""

import difflib
from collections.abc import Mapping

from lodenav_core.errors import InputError


def check_version(
    document: Mapping[str, object],
    kind: str,
    known: int,
    *,
    key: str = "format_version",
    required: bool = True,
) -> None:
    """`kind` names such files, in the plural. Raises `InputError`."""
    if key in document:
        if str(document[key]) not in (str(known), f"{known}.0"):
            stated = "empty" if document[key] is None else document[key]
            raise InputError(
                f"'{key}' is {stated}, and this release reads {kind} of version {known}"
            )
    elif required:
        slips = difflib.get_close_matches(key, document, n=1, cutoff=0.65)
        found = "".join(f", and this one has '{slip}' instead" for slip in slips)
        raise InputError(f"{kind} need the line `{key}: {known}`{found}")
