"""The marked blocks of docs/benchmarks.md, each of which holds one script's output."""

import re
from pathlib import Path

from lodenav_core.errors import InputError
from lodenav_core.output import replacing

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"

_MARK = re.compile(r"^<!-- (begin|end) (\w+) -->$", re.M)


def read_blocks(page: Path) -> dict[str, str]:
    text = _text(page)
    return {name: text[span].strip() for name, span in _spans(text, page).items()}


def write_block(page: Path, name: str, markdown: str) -> None:
    """The page is read afresh, so edits made while a script ran are kept."""
    text = _text(page)
    if not (span := _spans(text, page).get(name)):
        raise InputError(f"{page} has no block for {name}")
    text = f"{text[: span.start]}\n\n{markdown.strip()}\n\n{text[span.stop :]}"
    _spans(text, page)  # a mark in the script's output would spoil the page
    with replacing(page) as partial:
        partial.write_text(text, encoding="utf-8")


def _text(page: Path) -> str:
    try:
        return page.read_text(encoding="utf-8")
    except (OSError, UnicodeDecodeError) as error:
        raise InputError(f"cannot read {page}: {error}") from None


def _spans(text: str, page: Path) -> dict[str, slice]:
    marks, spans = _MARK.finditer(text), {}
    for begin in marks:
        name, end = begin[2], next(marks, None)
        if begin[1] != "begin" or not end or end.groups() != ("end", name) or name in spans:
            raise InputError(
                f"{page}: {name} needs one `<!-- begin {name} -->`, then one `<!-- end {name} -->`"
            )
        spans[name] = slice(begin.end(), end.start())
    return spans
