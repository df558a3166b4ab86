"""What is known of one IMU beforehand, and the file that keeps it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from lodenav_core.errors import InputError, naming, refuse_unknown
from lodenav_core.output import replacing
from lodenav_core.transform import Vector
from lodenav_core.yaml_file import read_versioned_yaml

FORMAT_VERSION = 1
_SHAPES = {"gyro_bias": (3,), "up": (3,), "hard_iron": (3,), "soft_iron": (3, 3)}


@dataclass(frozen=True, kw_only=True)
class ImuCalibration:
    """All in the sensor's own axes and SI units. None is "not measured"."""

    gyro_bias: Vector | None = None
    up: Vector | None = None  # what the accelerometer reads when the robot is level and still
    hard_iron: Vector | None = None
    soft_iron: tuple[Vector, Vector, Vector] | None = None

    def true_field(self, reading: Vector) -> Vector:
        field = np.subtract(reading, self.hard_iron or 0.0)
        x, y, z = (field if self.soft_iron is None else self.soft_iron @ field).tolist()
        return x, y, z


def save_calibration(calibration: ImuCalibration, path: Path) -> None:
    values = {key: getattr(calibration, key) for key in _SHAPES}
    document = {key: np.array(value).tolist() for key, value in values.items() if value}
    with replacing(path) as partial:
        content = {"format_version": FORMAT_VERSION, **document}
        partial.write_text(yaml.safe_dump(content, sort_keys=False, default_flow_style=None))


def load_calibration(path: str | Path) -> ImuCalibration:
    """Raises `InputError`, naming the file and key."""
    document = read_versioned_yaml(Path(path), "IMU calibrations", FORMAT_VERSION)
    with naming(path):
        refuse_unknown(document, _SHAPES)
        return ImuCalibration(**{key: _checked(key, value) for key, value in document.items()})


def _checked(key: str, value: Any) -> Any:
    try:
        numbers = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.empty(0)
    if numbers.shape != _SHAPES[key] or not (np.abs(numbers) < 1e9).all():
        raise InputError(f"'{key}' must be {' by '.join(map(str, _SHAPES[key]))} finite numbers")
    if key == "up" and not 5 < np.linalg.norm(numbers) < 15:
        raise InputError("'up' must be about 9.8 m/s² long")
    return tuple(map(tuple, numbers.tolist())) if numbers.ndim == 2 else tuple(numbers.tolist())
