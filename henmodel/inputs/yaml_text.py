"""YAML as engineers type it: `1e6` is a number and `none` is null, while `001`, `no` and keys stay text."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, printable
from henmodel.inputs.size_limits import MAX_YAML_BYTES, MAX_YAML_DEPTH, MAX_YAML_VALUES
from henmodel.inputs.text import read_text

_WHOLE = r"(?:0|[1-9][0-9]*(?:_[0-9]{3})*)"
_INTEGER = re.compile(rf"[-+]?{_WHOLE}")
_DECIMAL = re.compile(rf"[-+]?(?:{_WHOLE}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "none": None, "true": True, "false": False}
_NON_FINITE = {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf, ".nan": math.nan}
# Under this key null means every stream, so `none` must not turn into it unnoticed.
_NONE_IS_NOT_NULL = "splittable"


def plain_value(text: str) -> Any:
    """What an unquoted YAML scalar stands for."""
    word = text.lower()
    if word in _WORDS:
        return _WORDS[word]
    if len(text) < 100 and _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else _NON_FINITE.get(word, text)


class _Builder:
    """Turns YAML nodes into plain data, and notes each key that is given twice."""

    def __init__(self, place: str) -> None:
        self.place = place
        self.faults: list[str] = []
        self.values = 0

    def build(self, node: yaml.Node, key: str, depth: int = 0) -> Any:
        self.values += 1
        if self.values > MAX_YAML_VALUES or depth > MAX_YAML_DEPTH:
            raise InputError(
                f"{self.place}: it holds more than {MAX_YAML_VALUES:,} values or {MAX_YAML_DEPTH} levels, "
                "aliases counted; make it smaller"
            )
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, key, depth + 1) for item in node.value]
        is_text = getattr(node, "style", None) or (key == _NONE_IS_NOT_NULL and node.value.lower() == "none")
        return node.value if is_text else plain_value(node.value)

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                self.faults.append(f"{self.place}, line {line}: a key must be a name, not a list or mapping")
                continue
            key = key_node.value.strip()
            value = self.build(value_node, key, depth)
            sources = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(source, dict) for source in sources):
                for source in sources:
                    merged = source | merged
            elif key in lines:
                self.faults.append(
                    f"{self.place}, line {line}: {key} is already given on line {lines[key]}; keep one"
                )
            else:
                own[key], lines[key] = value, line
        return merged | own


def _syntax_fault(text: str, place: str, error: yaml.YAMLError) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return f"{place}: it holds a character that YAML does not allow; retype it as plain text"
    number, lines = error.problem_mark.line, text.split("\n")
    line = lines[number] if number < len(lines) else ""
    cause = ", ".join(filter(None, (error.context, error.problem)))
    remedy = "use spaces, not tabs" if "\t" in line else "check the indentation, colons, brackets and quotes"
    where = f"{place}, line {number + 1}" if len(lines) > 1 else place
    return f"{where}: this is not valid YAML ({cause}); {remedy}"


def parse_yaml(text: str, place: str, key: str = "") -> Any:
    """`place` names the text in messages; `key` is the setting that the text is the value of."""
    text = re.sub("[\u00a0\u202f]", " ", text)
    try:
        node = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise InputError(printable(_syntax_fault(text, place, error))) from None
    except RecursionError:
        raise InputError(printable(f"{place}: it is nested more than {MAX_YAML_DEPTH} levels deep")) from None
    builder = _Builder(place)
    value = None if node is None else builder.build(node, key)
    if builder.faults:
        raise InputError(*map(printable, builder.faults))
    return value


def read_yaml(path: str | Path) -> dict[str, Any]:
    """A file of `key: value` lines, as plain data. Every key is a string, and none may be repeated."""
    value = parse_yaml(read_text(Path(path), MAX_YAML_BYTES).text, str(path))
    if value is not None and not isinstance(value, dict):
        raise InputError(f"{path}: it must hold `key: value` lines, with a space after each colon")
    return value or {}


def parse_assignment(text: str) -> tuple[str, Any]:
    """The dotted key and the YAML value of `key=value`."""
    key, _, value = (part.strip() for part in text.partition("="))
    if not key or not value:
        raise InputError(printable(f"--set {text}: write key=value, such as limits.budget=1e6 or =none"))
    return key, parse_yaml(value, f"--set {key}", key)


def parse_assignments(texts: Iterable[str]) -> dict[str, Any]:
    """Every `--set` of one command. As in a file, a key may be given only once."""
    values: dict[str, Any] = {}
    findings = Findings()
    for text in texts:
        with findings.catching():
            key, value = parse_assignment(text)
            if key in values:
                findings.fault(f"--set {key}", "it is given twice; keep one")
            values[key] = value
    if findings.faults:
        raise findings.error()
    return values


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_text(self, text: str) -> yaml.ScalarNode:
        style = None if isinstance(plain_value(text), str) else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)

    def represent_items(self, items: list[Any]) -> yaml.SequenceNode:
        one_line = not any(isinstance(item, dict) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, one_line)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)


def dump_yaml(value: Any, one_line: bool = False) -> str:
    """Plain data as text that this reader and a standard one both read back unchanged."""
    text = yaml.dump(
        value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=one_line, width=10**6
    )
    return text.removesuffix("...\n").strip() if one_line else text
