"""lodenav train"""

from pathlib import Path
from typing import Annotated

import typer

from lodenav_tools.commands.options import Json, Overwrite, References, Topics, names_in
from lodenav_tools.terminal import print_json, print_table, printable

app = typer.Typer(help="Train a model on your own logs.", no_args_is_help=True)


@app.command()
def inertial(
    logs: Annotated[list[Path], typer.Argument(help="Drives with an IMU; several, if you can.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The model folder to write.")],
    reference: References = None,
    method: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="inertial (the default), dnet or morpi; or several."),
    ] = None,
    effort: Annotated[float, typer.Option(help="Scales the length of training.")] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the random numbers.")] = 0,
    topic: Topics = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Learn speed from an IMU. If interrupted, the same command carries on."""
    from lodenav_tools.training.inertial import train, validation_table

    methods = names_in(method or ["inertial"])
    training = train(
        logs,
        reference or [],
        topic or [],
        methods,
        out,
        effort=effort,
        seed=seed,
        overwrite=overwrite,
    )
    if as_json:
        print_json(training.manifest)
    else:
        print_table(validation_table(training))
        print(printable(f"\nReport: {out / 'report.html'}"))
