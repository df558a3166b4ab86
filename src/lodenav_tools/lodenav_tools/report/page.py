"""Builds one HTML file that needs no other. All text is escaped here, and only here."""

import base64
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

from matplotlib.figure import Figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b1f23; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem } h2 { font-size: 1.2rem; margin-top: 2rem }
img, canvas { max-width: 100% }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25rem 1.5rem .25rem 0; text-align: left; border-bottom: 1px solid #d8dee4 }
.warning { background: #fff4d6; border-left: 4px solid #b57d00; padding: .5rem .8rem }
"""


class Page:
    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts = [f"<h1>{self._title}</h1>"]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def warnings(self, texts: Iterable[str]) -> None:
        self._parts += [f'<p class="warning">{escape(text)}</p>' for text in texts]

    def table(self, rows: Sequence[Sequence[str]]) -> None:
        """The first row is the header."""
        tags = ["th"] + ["td"] * (len(rows) - 1)
        lines = (
            "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for tag, row in zip(tags, rows, strict=True)
        )
        self._parts.append("<table>\n" + "\n".join(lines) + "\n</table>")

    def figure(self, figure: Figure, description: str) -> None:
        self._parts.append(f'<p><img alt="{escape(description)}" src="{_as_url(figure)}"></p>')

    def animation(
        self, background: Figure, scene: Mapping[str, object], drawing: str = "animation.js"
    ) -> None:
        """`scene` is as the script `drawing`, beside this file, expects it."""
        data = json.dumps({**scene, "background": _as_url(background)}, separators=(",", ":"))
        script = "".join(Path(__file__).with_name(n).read_text() for n in ("player.js", drawing))
        self._parts.append(
            '<p><canvas id="stage"></canvas></p><p><button id="play">Pause</button> '
            '<input id="time" type="range" value="0" aria-label="Time" style="width:70%"> '
            f'<span id="clock"></span></p><script>const scene = {data.replace("<", " ")};\n'
            f"{script}</script>"
        )

    def write(self, path: Path) -> None:
        head = (
            '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{self._title}</title>\n<style>{_STYLE}</style>"
        )
        path.write_text("\n".join([head, *self._parts, "</html>\n"]), "utf-8", errors="replace")


def _as_url(figure: Figure) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
