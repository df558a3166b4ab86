"""What `lodenav train omni` says of the model that it made."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from lodenav_core.grid_map import GridMap
from lodenav_tools.report.drawing import draw_map
from lodenav_tools.report.page import Page

if TYPE_CHECKING:
    from lodenav_localization.training.validation import Validation

_ONE_LAP = (
    "The route was driven only once, so short stretches of it were held out. The figures and the "
    "model's confidence are too hopeful for another day: record more laps."
)


def validation_table(manifest: dict[str, Any]) -> list[list[str]]:
    figures = manifest["validation"]
    heading, sure = figures["median_heading_error_rad"], figures["right_place_when_sure"]
    return [
        [f"On held-out {figures['split']}", f"{figures['images']:,} images"],
        ["Waypoints", f"{len(manifest['waypoints'])}, about {manifest['spacing_m']:.2f} m apart"],
        ["Median error of one image", f"{figures['median_error_m']:.3f} m"],
        [
            "Median heading error",
            "no heading" if heading is None else f"{math.degrees(heading):.1f}°",
        ],
        ["Within 1 m", f"{figures['right_place']:.1%}"],
        ["Mean stated probability", f"{figures['mean_probability']:.1%}"],
        ["Within 1 m when over 90% sure", "never so sure" if sure is None else f"{sure:.1%}"],
    ]


def write_report(
    path: Path,
    manifest: dict[str, Any],
    validation: "Validation",
    grid: GridMap | None,
    warnings: Sequence[str],
) -> None:
    page = Page("Camera model")
    page.warnings([*warnings, *[_ONE_LAP] * (manifest["validation"]["split"] != "laps")])
    page.paragraph(
        "The model knows only the places that were driven, through this camera. Its confidence was "
        "fitted on the same held-out images that these figures are from."
    )
    page.table(validation_table(manifest))
    figure = Figure(figsize=(9, 6), layout="constrained")
    axes = figure.subplots(subplot_kw={"aspect": "equal", "xlabel": "x (m)", "ylabel": "y (m)"})
    if grid:
        draw_map(axes, grid)
    x, y, _ = validation.truth.T
    dots = axes.scatter(x, y, 8, validation.errors, cmap="plasma_r", vmin=0, vmax=1)
    axes.plot(*np.transpose(manifest["waypoints"]), "k.", markersize=2)
    figure.colorbar(dots, label="error of one image (m)", extend="max", shrink=0.7)
    page.figure(figure, "The waypoints, and the error of each held-out image")
    page.heading("Logs")
    logs = [[log["log"], str(log["images"]), log["poses_from"]] for log in manifest["trained_on"]]
    page.table([["Log", "Images", "Poses from"], *logs])
    page.write(path)
