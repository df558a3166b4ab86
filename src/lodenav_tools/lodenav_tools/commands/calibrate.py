"""lodenav calibrate"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from lodenav_core.errors import InputError
from lodenav_tools.commands.options import Json, Overwrite, References, Topics
from lodenav_tools.terminal import print_json, print_table, printable

app = typer.Typer(help="Calibrate a sensor from a log.", no_args_is_help=True)


@app.command()
def imu(
    logs: Annotated[list[Path], typer.Argument(help="Standing still, turning, or driving.")],
    out: Annotated[Path, typer.Option(metavar="YAML", help="The file to write.")] = Path(
        "imu_calibration.yaml"
    ),
    reference: References = None,
    topic: Topics = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Measure gyro bias, mounting tilt, and the magnetometer's hard and soft iron."""
    from lodenav_ahrs.calibration import save_calibration
    from lodenav_tools.training.calibrate_imu import calibrate, calibration_table

    if out.exists() and not overwrite:
        raise InputError(f"{out} exists. Choose another --out, or add --overwrite.")
    calibration = calibrate(logs, reference or [], topic or [])
    save_calibration(calibration, out)
    if as_json:
        print_json(asdict(calibration))
    else:
        print_table(calibration_table(calibration))
        print(printable(f"\nSaved: {out}"))
