"""`lodenav replay`, from checked arguments to a finished folder."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lodenav_bringup.graphs import LOCALIZER, MAP_SERVER, PLAYER
from lodenav_core.config_file import read_config, without_sim_time
from lodenav_core.errors import InputError, suggestion
from lodenav_core.map_file import load_map
from lodenav_core.pose import Pose
from lodenav_core.trajectory import Trajectory
from lodenav_localization.settings import LocalizerSettings
from lodenav_logs.formats import open_log
from lodenav_logs.log import Log
from lodenav_logs.poses import read_trajectory
from lodenav_logs.sources import Sources
from lodenav_tools.output_folder import output_folder
from lodenav_tools.replay import run_folder
from lodenav_tools.replay.estimators import ESTIMATORS, Estimator, Inputs
from lodenav_tools.replay.run import Run
from lodenav_tools.terminal import progress

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Arguments:
    log: str
    estimators: list[str]
    map: str | None
    config: str | None
    initial_pose: Triple | None
    reference: str | None
    seed: int | None
    topics: list[str]
    frame: str | None
    scanner_pose: Triple | None


def replay(arguments: Arguments, out: Path, *, overwrite: bool) -> tuple[list[Run], dict[str, Any]]:
    """Returns the runs, and the content of the top metrics.json."""
    _check_estimators(arguments)
    with run_folder.collected_warnings() as warnings, open_log(arguments.log) as log:
        reference, hidden_topic = _read_reference(arguments.reference, log)
        inputs = Inputs(
            Sources(log, arguments.topics, hidden_topic),
            _read_settings(arguments),
            load_map(arguments.map) if arguments.map else None,
            _pose("--initial-pose", arguments.initial_pose),
            arguments.frame,
            _pose("--scanner-pose", arguments.scanner_pose),
        )
        estimators = {name: _create(name, inputs) for name in arguments.estimators}
        context = run_folder.Context(asdict(arguments), inputs.grid, reference, warnings)
        ours = (*run_folder.ENTRIES, *ESTIMATORS)
        with output_folder(out, overwrite=overwrite, ours=ours) as folder:
            results = [
                _run(folder / name if len(estimators) > 1 else folder, name, each, log, context)
                for name, each in estimators.items()
            ]
            several = len(results) > 1
            top = (
                run_folder.write_comparison(folder, results, context) if several else results[0][1]
            )
    return [run for run, _ in results], top


def _run(
    folder: Path, name: str, estimator: Estimator, log: Log, context: run_folder.Context
) -> tuple[Run, dict[str, Any]]:
    with progress(name) as show:
        return run_folder.write_run(folder, name, estimator, context, lambda: show(log.progress))


def _check_estimators(arguments: Arguments) -> None:
    for name in arguments.estimators or [""]:
        if name not in ESTIMATORS:
            raise InputError(f"there is no estimator '{name}'. {suggestion(name, ESTIMATORS)}")
        if ESTIMATORS[name].needs_map and not arguments.map:
            raise InputError(f"{name} needs a map: add --map FILE.yaml")


def _create(name: str, inputs: Inputs) -> Estimator:
    try:
        return ESTIMATORS[name](inputs)
    except InputError as error:
        raise InputError(f"{name} cannot replay {inputs.sources.log.path}: {error}") from None


def _read_reference(name: str | None, log: Log) -> tuple[Trajectory | None, str]:
    """Also its topic, if it is part of the log, to be hidden from the estimators."""
    if name is None:
        return None, ""
    is_topic = name in log.topics or f"/{name}" in log.topics
    if not is_topic and (Path(name).exists() or "." in name):
        with open_log(name) as source:
            return read_trajectory(source), ""
    topic = log.named_topic(name)
    return read_trajectory(log, topic), topic


def _read_settings(arguments: Arguments) -> LocalizerSettings:
    changes: dict[str, object] = {}
    if arguments.config:
        nodes = {node.name: node.defaults for node in (LOCALIZER, MAP_SERVER, PLAYER)}
        changes = without_sim_time(read_config(Path(arguments.config), nodes)[LOCALIZER.name])
    if arguments.seed is not None:
        changes["seed"] = arguments.seed
    return LocalizerSettings().updated(changes)


def _pose(option: str, values: Triple | None) -> Pose | None:
    if values and not all(math.isfinite(value) and abs(value) < 1e8 for value in values):
        raise InputError(f"{option} must be three finite numbers: X Y YAW, in metres and radians")
    return Pose(*values) if values else None
