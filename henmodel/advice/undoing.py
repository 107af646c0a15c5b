"""The networks that come of undoing one change of structure, before their duties are refined."""

from collections.abc import Callable, Iterator
from operator import methodcaller

from henmodel.advice.editor import Editor
from henmodel.advice.items import islands
from henmodel.case.network import Exchanger, Network
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline

WAYS = (0, 1)


Edit = Callable[[Editor], None]


def _exchanger_edits(
    baseline: Baseline, design: Assessment, unit: Exchanger | None, name: str
) -> Iterator[Edit]:
    """`unit` is None for one that was removed."""
    changes, home = design.changes, baseline.home.get(name)
    if name in changes.new:
        yield methodcaller("delete", name)
    if unit and unit.inserts:
        yield methodcaller("drop_inserts", name)
    if name not in (*changes.relocated, *changes.removed, *changes.repiped):
        return
    for other in (e.name for e in design.network.exchangers if e.match == home and e.name != name):
        if other in (*changes.new, *changes.relocated, *changes.repiped):
            yield methodcaller("rename", {other: name, name: other})
    yield from (methodcaller("as_today", name, way) for way in WAYS)
    if any(baseline.branches[side] for side in home or ()):
        yield from (methodcaller("as_piped_today", name, way) for way in WAYS)


def _stream_edits(design: Assessment, stream: str) -> Iterator[Edit]:
    changes, traced = design.changes, design.rating.traces[stream]
    is_split = stream in changes.new_splits or stream in changes.moved_branches
    if is_split or any(name in traced.spans for name in changes.repiped):
        yield from (methodcaller("reorder", stream, way) for way in WAYS)
    if not is_split:
        return
    for name, flow in traced.flows.items():
        if flow < 1 - 1e-6 and name in design.work:
            yield from (methodcaller("into_series", stream, name, way) for way in WAYS)
    for pipe in design.network.pipes:
        if pipe.stream == stream and pipe.fraction < 1 - 1e-6:
            yield methodcaller("close", stream, (pipe.source, pipe.target))


def list_edits(baseline: Baseline, design: Assessment) -> list[Edit]:
    """The widest come first. Some will undo nothing, or not work."""
    units = {e.name: e for e in design.network.exchangers}
    return [
        *(methodcaller("restore", each) for each in islands(baseline, design)),
        *(edit for stream in baseline.case.streams for edit in _stream_edits(design, stream)),
        *(
            edit
            for name in {**baseline.home, **units}
            for edit in _exchanger_edits(baseline, design, units.get(name), name)
        ),
    ]


def undone(today: Network, network: Network, edit: Edit) -> Network:
    editors = {period: Editor(each, today.in_period(period)) for period, each in network.by_period.items()}
    for editor in editors.values():
        edit(editor)
    return Network.over({period: editor.network() for period, editor in editors.items()})
