"""Carries part of one candidate over into another.

Changes that pay only as a set are rarely made by chance, but another good network may have them already.
"""

from henmodel.refine import piping as pipe
from henmodel.refine.candidate import Candidate
from henmodel.refine.edit import Edit
from henmodel.refine.kernel.arrays import DUTY

# The chance of taking one more of the streams that a difference leads to.
SPREAD_CHANCE = 0.7
WHOLE_CHANCE = 0.25


def _linked_streams(edit: Edit, donor: Candidate, first: int) -> list[int]:
    """Some or all of the streams that are joined to the first by units which only one of the two has."""
    rng, streams = edit.rng, [first]
    most = len(edit.pipings) if rng.random() < WHOLE_CHANCE else 1
    while rng.random() < SPREAD_CHANCE:
        most += 1
    for stream in streams:
        differing = sorted(set(edit.pipings[stream].units) ^ set(donor.pipings[stream].units))
        rng.shuffle(differing)
        for unit in differing:
            streams += [s for s in edit.units[unit].streams if s not in streams and len(streams) < most]
    return streams


def _attach_alike(edit: Edit, donor: Candidate, unit: int, stream: int) -> None:
    """Put a unit as near as may be to where it lies along the donor's stream."""
    theirs, ours = donor.pipings[stream], edit.pipings[stream]
    source, sink = next(edge[1:3] for edge in theirs.edges if edge[3] == unit)
    their_kw, our_kw = pipe.node_positions_kw(theirs, donor.states), pipe.node_positions_kw(ours, edit.states)

    def nearest(position_kw: float) -> int:
        return min(range(len(our_kw)), key=lambda node: abs(our_kw[node] - position_kw))

    spot = nearest(their_kw[source]), nearest(their_kw[sink])
    on_branch = their_kw[sink] - their_kw[source] > 1.05 * donor.states[unit][DUTY]
    if not (on_branch and spot[0] < spot[1] and edit.rng.random() < 0.7):
        spot = spot[0], spot[0]
    edit.attach(unit, stream, spot)


def graft(edit: Edit, donor: Candidate) -> bool:
    """Give a few streams the donor's pipework and units. False if the two don't differ."""
    differing = [k for k, piping in enumerate(donor.pipings) if piping.edges != edit.pipings[k].edges]
    if not differing:
        return False
    streams, known = _linked_streams(edit, donor, edit.rng.choice(differing)), edit.units
    wanted = dict.fromkeys(unit for stream in streams for unit in donor.pipings[stream].units)
    arriving = [unit for unit in wanted if unit not in edit.states]
    needed = {known[unit].hardware for unit in arriving} - {None}
    for unit in [unit for unit in edit.states if unit not in wanted]:
        if any(stream in streams for stream in known[unit].streams):
            edit.delete(unit)
        elif known[unit].hardware in needed:
            edit.refit({unit: None})
    edit.states |= {
        u: donor.states[u] for u in wanted if u in arriving or set(known[u].streams) <= {*streams}
    }
    for stream in streams:
        edit.pipings[stream] = donor.pipings[stream]
    for unit in arriving:
        for stream in known[unit].streams:
            if stream not in streams:
                _attach_alike(edit, donor, unit, stream)
    edit.resized += streams
    return True
