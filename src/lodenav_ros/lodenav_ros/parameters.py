"""Offers a settings class as a node's ROS parameters."""

from collections.abc import Callable
from typing import Generic, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from lodenav_core.config_file import without_ignored
from lodenav_core.errors import InputError, slip_of, suggestion
from lodenav_core.settings import Declaration, Settings

S = TypeVar("S", bound=Settings)

_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


class SettingsParameters(Generic[S]):
    """A bad value stops a node from starting, and is refused with the reason once it runs."""

    def __init__(self, node: Node, defaults: S, apply: Callable[[S], None]) -> None:
        self._apply = apply
        given = {
            name: parameter.value
            for name, parameter in node._parameter_overrides.items()
            if not name.startswith(_ROS_OWN)
        }
        given, known = without_ignored(given, defaults), defaults.values()
        for name in sorted(given.keys() - known.keys()):
            complaint = f"there is no parameter '{name}'. {suggestion(name, known)}"
            if slip_of(name, known):
                raise InputError(f"{node.get_name()}: {complaint}")
            # Under `/**`, a parameter may be meant for another node.
            node.get_logger().warning(complaint[0].upper() + complaint[1:])
        self.settings = defaults.updated({name: given[name] for name in given.keys() & known})
        for name, declaration, value in self.settings.declarations():
            node.declare_parameter(name, value, _describe(declaration), ignore_override=True)
        node.add_on_set_parameters_callback(self._change)

    def _change(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {each.name: each.value for each in parameters}
        changes = {name: changes[name] for name in changes.keys() & self.settings.values()}
        try:
            if changes:
                settings = self.settings.updated(changes)
                self._apply(settings)
                self.settings = settings
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _describe(declaration: Declaration) -> ParameterDescriptor:
    low, high = declaration.limits or (None, None)
    limits = f"{low:g} to {high:g} " if declaration.limits else ""
    return ParameterDescriptor(
        description=declaration.description,
        additional_constraints=f"{limits}{declaration.unit}".strip(),
        read_only=declaration.fixed,
        dynamic_typing=True,  # so that 1 is accepted for 1.0; the settings check the type
    )
