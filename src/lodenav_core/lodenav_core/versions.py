"""The version that every stored format states."""

from collections.abc import Mapping

from lodenav_core.errors import InputError, refuse_misspelt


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
        refuse_misspelt(key, document)
        raise InputError(f"{kind} need the line `{key}: {known}`")
