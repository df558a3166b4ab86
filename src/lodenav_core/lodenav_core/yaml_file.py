"""Reads YAML that people wrote."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any

import yaml

from lodenav_core.errors import InputError, naming
from lodenav_core.text import decode, open_binary
from lodenav_core.versions import check_version

MAX_YAML_CHARACTERS = 1_000_000
_MAX_VALUES = 200_000


class _Loader(yaml.SafeLoader):
    def compose_document(self) -> yaml.Node | None:
        root = super().compose_document()
        # Aliases let a small file stand for a huge or endless one.
        unvisited, count = [root], 0
        while unvisited:
            node, count = unvisited.pop(), count + 1
            if count + len(unvisited) > _MAX_VALUES:
                raise yaml.YAMLError(f"it expands to more than {_MAX_VALUES:,} values")
            if isinstance(node, yaml.MappingNode):
                _refuse_repeated_keys(node)
                unvisited += [part for pair in node.value for part in pair]
            elif isinstance(node, yaml.SequenceNode):
                unvisited += node.value
        return root


# YAML 1.2, which ROS follows, reads 5e-2 as a number. PyYAML's 1.1 would not.
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"^[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+0123456789."
)


def _refuse_repeated_keys(node: yaml.MappingNode) -> None:
    seen = set()
    for key, _ in node.value:
        if isinstance(key.value, Hashable) and key.value != "<<":
            if key.value in seen:
                problem = f"'{key.value}' is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(key.value)


def read_yaml_mapping(path: Path) -> dict[str, Any]:
    with decode(open_binary(path)) as stream:
        text = stream.read(MAX_YAML_CHARACTERS + 1)
    if len(text) > MAX_YAML_CHARACTERS:
        raise InputError(f"{path}: a YAML file may have {MAX_YAML_CHARACTERS:,} characters at most")
    # PyYAML refuses tabs around values, which ROS accepts. Tabs that indent stay an error.
    text = "\n".join(map(_without_inner_tabs, text.split("\n")))
    try:
        document = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}") from None
    except yaml.reader.ReaderError:
        raise InputError(f"{path}: not a YAML file, as it holds binary data") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid YAML: {error}") from None
    if document is None:
        return {}
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected lines of `key: value`")
    return {str(key): value for key, value in document.items()}


def read_versioned_yaml(path: Path, kind: str, known: int) -> dict[str, Any]:
    """The content beside 'format_version'. `kind` names such files, in the plural."""
    document = read_yaml_mapping(path)
    with naming(path):
        check_version(document, kind, known)
    del document["format_version"]
    return document


def _without_inner_tabs(line: str) -> str:
    content = line.lstrip(" \t")
    return line.removesuffix(content) + content.replace("\t", " ") if content else ""
