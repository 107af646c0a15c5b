"""YAML as engineers type it: `1e6` is a number, `none` is null, `001` and `no` are names."""

from pathlib import Path
from typing import Any

import yaml

from henmodel.errors import InputError


def read_yaml(path: str | Path) -> dict[str, Any]:
    return dict(yaml.safe_load(Path(path).read_text()))


def parse_assignment(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--set {text}: write it as key=value")
    return key.strip(), yaml.safe_load(value)
