"""Settings are declared once. ROS parameters, YAML checks and the reference derive from that."""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar

from lodenav_core.errors import InputError, refuse_unknown, suggestion

Value = bool | int | float | str
_V = TypeVar("_V", bool, int, float, str)
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclass(frozen=True)
class Declaration:
    default: Value
    description: str
    unit: str
    limits: tuple[float, float] | None
    fixed: bool  # a running node cannot change it
    choices: tuple[str, ...]

    def checked(self, name: str, value: object) -> Value:
        kind = type(self.default)
        if kind is float and type(value) is int and abs(value) < 1e300:
            value = float(value)
        elif kind is int and isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            given = "empty" if value is None else repr(value)
            raise InputError(f"'{name}' must be {_KINDS[kind]}, not {given}")
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"'{name}' must be finite, not {value}")
        if self.choices and value not in self.choices:
            hint = suggestion(str(value), self.choices)
            raise InputError(f"'{name}' cannot be '{value}'. {hint}")
        if self.limits and isinstance(value, int | float):
            low, high = self.limits
            if not low <= value <= high:
                allowed = f"{low:g} to {high:g} {self.unit}".strip()
                raise InputError(f"'{name}' must be from {allowed}, not {value}")
        return kind(value)


def setting(
    default: _V,
    description: str,
    unit: str = "",
    limits: tuple[float, float] | None = None,
    *,
    fixed: bool = False,
    choices: tuple[str, ...] = (),
) -> _V:
    """Declare a field of a `Settings` class. Its type is that of the default."""
    declaration = Declaration(default, description, unit, limits, fixed, choices)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of frozen, checked settings. A field that is itself `Settings` gives dotted names."""

    # Names of a peer's parameters that mean nothing here, so that its files can be reused.
    IGNORED: ClassVar[frozenset[str]] = frozenset()

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if declaration := field.metadata.get("declaration"):
                value = declaration.checked(field.name, getattr(self, field.name))
                object.__setattr__(self, field.name, value)

    def declarations(self) -> Iterator[tuple[str, Declaration, Value]]:
        """Every setting's dotted name, declaration and current value."""
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Settings):
                for name, declaration, inner in value.declarations():
                    yield f"{field.name}.{name}", declaration, inner
            else:
                yield field.name, field.metadata["declaration"], value

    def values(self) -> dict[str, Value]:
        return {name: value for name, _, value in self.declarations()}

    def updated(self, changes: Mapping[str, object]) -> Self:
        """A copy with some settings changed, by dotted name. Raises `InputError`."""
        declared = {name: declaration for name, declaration, _ in self.declarations()}
        direct: dict[str, Any] = {}
        groups: dict[str, dict[str, object]] = {}
        refuse_unknown(changes, declared, "setting")
        for name, value in changes.items():
            group, _, inner = name.partition(".")
            if inner:
                groups.setdefault(group, {})[inner] = declared[name].checked(name, value)
            else:
                direct[name] = value
        direct |= {group: getattr(self, group).updated(inner) for group, inner in groups.items()}
        return dataclasses.replace(self, **direct)
