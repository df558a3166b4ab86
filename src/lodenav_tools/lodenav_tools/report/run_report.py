"""report.html of a run, or of several runs over one log."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lodenav_core.grid_map import GridMap
from lodenav_core.trajectory import Trajectory
from lodenav_tools.replay.run import Run
from lodenav_tools.report.page import Page
from lodenav_tools.report.plots import error_figure, path_figure
from lodenav_tools.report.summary import summary_table


def write_report(
    path: Path,
    runs: Sequence[Run],
    grid: GridMap | None,
    reference: Trajectory | None,
    arguments: Mapping[str, Any],
    warnings: Sequence[str],
) -> None:
    page = Page(f"{', '.join(run.name for run in runs)} on {Path(arguments['log']).name}")
    page.warnings(warnings)
    page.table(summary_table(runs))
    page.heading("Trajectory")
    page.figure(path_figure(runs, grid, reference), "The trajectory from above")
    page.heading("Error over time")
    if reference:
        page.figure(error_figure(runs), "Position and heading error over time")
        page.paragraph(
            "These errors include the reference's own. A map drawn from the same recording "
            "flatters any localizer."
        )
    else:
        page.paragraph("Errors need a reference: add --reference FILE or --reference TOPIC.")
    page.heading("Arguments")
    given = [[name, _text(value)] for name, value in arguments.items() if value not in (None, [])]
    page.table([["Name", "Value"], *given])
    page.write(path)


def _text(value: object) -> str:
    return " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
