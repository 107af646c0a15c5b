"""Writing a scenario's MILP for another solver."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pyomo.environ  # noqa: F401  (registers the file writers)

from henmodel.errors import HenmodelError, InputError
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.build import build_model
from henmodel.milp.model.parts import Term
from henmodel.milp.request import Request
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights, period_key

COMMENT_MARKS = {".lp": "\\", ".mps": "*"}


def _legend(layout: ModelLayout) -> Iterator[str]:
    yield f"henmodel's MILP of {layout.case.name!a}: minimise weighted cost less today's, in $"
    yield f"Heat is in units of {layout.heat_unit_kw:g} kW. Side 0 is hot, side 1 is cold"
    for slot in layout.slots:
        yield f"Slot {slot.number}: {slot.match[0]!a} to {slot.match[1]!a} in zone {slot.zone}"
        yield from (
            f"Job {job.number}: slot {slot.number} in {job.period!a}" for job in slot.jobs if job.period
        )
    for course in layout.courses:
        for m, interval in enumerate(course.intervals):
            yield f"Interval {m} of {course.key!a}: {interval.low_c:.2f} to {interval.high_c:.2f} C"


class _Labels:
    """Names for the file. Users' names become numbers, since the formats allow few characters."""

    def __init__(self, layout: ModelLayout) -> None:
        case = layout.case
        sides = [*case.streams, *case.utilities]
        in_periods = (period_key(period.name, side) for period in case.periods for side in sides)
        names = dict.fromkeys([*sides, *case.hardware, *in_periods])
        self.codes = {name: f"n{k}" for k, name in enumerate(names)} | {"": "new"}

    def __call__(self, part: Term) -> str:
        index = part.index()
        keys = () if index is None else index if isinstance(index, tuple) else (index,)
        return "_".join(
            [part.parent_component().local_name, *(self.codes.get(key, str(key)) for key in keys)]
        )


def export_milp(baseline: Baseline, path: Path | str) -> None:
    """The plain MILP, on an even grid with every match, as LP or MPS by the file's suffix."""
    path, case = Path(path), baseline.case
    suffix = path.suffix.lower()
    if suffix not in COMMENT_MARKS:
        raise InputError(f"{path}: the MILP's file must end in .lp or .mps")
    layout = ModelLayout.of(baseline, Request(objective_weights(case), case.settings.intervals))
    labels = _Labels(layout)
    legend = [*_legend(layout), *(f"{code} is {name!a}" for name, code in labels.codes.items() if name)]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, "model" + suffix)
            options = {"labeler": labels} | ({"skip_objective_sense": True} if suffix == ".mps" else {})
            build_model(layout).write(str(draft), io_options=options)
            comments = "".join(f"{COMMENT_MARKS[suffix]} {line[:200]}\n" for line in legend)
            draft.write_text(comments + draft.read_text("ascii"), "ascii")
            os.replace(draft, path)
    except OSError as error:
        raise HenmodelError(f"{path}: the MILP could not be written: {error.strerror}") from error
