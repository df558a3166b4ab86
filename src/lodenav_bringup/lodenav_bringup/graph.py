"""The terms in which a graph of nodes is declared, once for every way of starting it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from lodenav_core.config_file import Changes, read_config, without_sim_time
from lodenav_core.errors import InputError, refuse_unknown
from lodenav_core.settings import Settings
from lodenav_core.text import user_path
from lodenav_logs.recording import RecorderSettings, new_bag_folder


@dataclass(frozen=True)
class NodeKind:
    name: str
    package: str
    executable: str  # also the module in the package's `nodes`
    class_name: str
    defaults: Settings


@dataclass(frozen=True)
class NodePlan:
    kind: NodeKind
    parameters: Changes = field(default_factory=dict)
    namespace: str = ""
    essential: bool = True  # launch ends the whole graph when such a node ends


RECORDER = NodeKind("recorder", "lodenav_logs", "recorder", "RecorderNode", RecorderSettings())

Arguments = Mapping[str, str]
Parameters = dict[str, Changes]  # by node name

COMMON_ARGUMENTS = {
    "config": "A parameter file. Arguments override it.",
    "record": "A new folder, in which to record a bag.",
}


@dataclass(frozen=True)
class Graph:
    description: str
    nodes: tuple[NodeKind, ...]
    arguments: Mapping[str, str]  # descriptions by name; an empty value means "not given"
    # Writes arguments into the parameters, and deletes those of any node that is not to run.
    configure: Callable[[Arguments, Parameters], None]
    # Turns the plan of one node into several, each with a namespace of its own.
    multiply: Callable[[Arguments, NodePlan], list[NodePlan]] = lambda _, plan: [plan]

    @property
    def all_arguments(self) -> dict[str, str]:
        return {**self.arguments, **COMMON_ARGUMENTS}

    def plan(self, given: Arguments) -> list[NodePlan]:
        """Checks everything that can be checked before a node starts. Raises `InputError`."""
        refuse_unknown(given, self.all_arguments, "argument")
        given = {name: value for name, value in given.items() if value}
        kinds = [*self.nodes, RECORDER] if "record" in given else self.nodes
        parameters: Parameters = {node.name: {} for node in kinds}
        if "config" in given:
            defaults = {node.name: node.defaults for node in kinds}
            parameters |= read_config(user_path(given["config"]), defaults)
        recorder = parameters.pop(RECORDER.name, {})
        self.configure(given, parameters)
        plans = [NodePlan(n, parameters[n.name]) for n in self.nodes if n.name in parameters]
        if "record" in given:  # last, so that it waits for the disk only once the rest has stopped
            recorder["bag"] = str(new_bag_folder(given["record"]))
            recorder["use_sim_time"] = uses_sim_time(plans)
            plans.append(NodePlan(RECORDER, recorder, essential=False))
        for plan in plans:
            plan.kind.defaults.updated(without_sim_time(plan.parameters))
        return [copy for plan in plans for copy in self.multiply(given, plan)]


def uses_sim_time(plans: Iterable[NodePlan]) -> bool:
    return any(plan.parameters.get("use_sim_time") for plan in plans)


def number(arguments: Arguments, name: str) -> float:
    try:
        return float(arguments[name])
    except ValueError:
        raise InputError(f"'{name}' must be a number, not '{arguments[name]}'") from None


def flag(arguments: Arguments, name: str) -> bool:
    word = arguments[name].lower()
    if word not in ("true", "false", "1", "0"):
        raise InputError(f"'{name}' must be true or false, not '{arguments[name]}'")
    return word in ("true", "1")


def words(arguments: Arguments, name: str) -> list[str]:
    """Of a list written as "a b", "a,b" or "[a, b]". One that was not given is empty."""
    return arguments.get(name, "").strip("[]").replace(",", " ").split()


def file_path(arguments: Arguments, name: str) -> str:
    return str(user_path(arguments[name]).absolute())
