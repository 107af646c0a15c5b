"""What a result assumes: the figures that a meeting will ask about."""

from collections.abc import Iterator, Mapping
from typing import Any

from henmodel.case.case import Case
from henmodel.display import Notation
from henmodel.report import text
from henmodel.report.tables.cells import Table, prose, words

TOPICS = {"": "Design", "economics": "Economics", "costs": "Costs", "limits": "Limits"}
ALWAYS = ("objective", "exchanger_type", "economics.years", "economics.interest")
LEFT_OUT = {"solver", "display", "columns", "encoding", "intervals", "alternatives", "turnarounds"}


def _flat(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _words(key: str, value: Any, show: Notation) -> str:
    if isinstance(value, tuple):
        return (
            ", ".join(" / ".join(each) if isinstance(each, tuple) else str(each) for each in value) or "none"
        )
    if key in ("objective", "exchanger_type"):
        return text.objective_name(value)
    return text.setting_value(key, value, show)


def basis_table(case: Case) -> Table:
    """Each setting that is not at its default, and a few that matter even so."""
    settings, show = case.settings, Notation.of(case.settings)
    given = dict(_flat(settings.model_dump(exclude_defaults=True, exclude=LEFT_OUT)))
    topics: dict[str, list[str]] = {topic: [] for topic in TOPICS.values()}
    for key, value in _flat(settings.model_dump()):
        is_weight = key.startswith("periods.") and key.endswith(".weight")  # The periods' table has it.
        if (key in given and not is_weight) or key in ALWAYS:
            value = "total_annual_cost" if key == "objective" and not case.is_retrofit else value
            topic = TOPICS.get(key.partition(".")[0], TOPICS[""])
            topics[topic].append(f"{text.setting_name(key)}: {_words(key, value, show)}")
    rows = {topic: text.BETWEEN_SETTINGS.join(said) for topic, said in topics.items() if said}
    return Table([words("Topic", rows), prose("Settings; the rest are at their defaults", rows.values())])
