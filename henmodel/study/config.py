"""A study and its scenarios, as plain data."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Scenario:
    id: str
    """Names its folder. Unique in the study, and unchanged when the grid grows."""
    name: str | None
    """As typed under `scenarios:`; None for a grid point."""
    overrides: dict[str, Any]
    """Every dotted setting that replaces the case's own."""


@dataclass(frozen=True)
class Study:
    name: str
    case_path: Path
    axes: tuple[str, ...]
    """The grid's keys, then any further keys that named scenarios set."""
    scenarios: tuple[Scenario, ...]
    title: str | None = None
    notes: str = ""
    published: Path | None = None
    """A table of published results to show beside the study's own."""
    what_ifs: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By name, the dotted settings under which each frontier design is simulated."""
    warm_starts: bool = True
    """Grid points may start from the networks of their neighbours."""
    common: dict[str, Any] = field(default_factory=dict)
    """The dotted settings under `set`."""
