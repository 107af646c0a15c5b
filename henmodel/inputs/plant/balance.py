"""Plant data never balances. Close each stream's small mismatch exactly, and report a large one."""

from collections.abc import Mapping

from henmodel.display import Unit
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.plant import Plant

# Shares of a stream's duty. Below the first a miss is left alone, and below the second it is not mentioned.
EXACT = 1e-12
ROUNDING = 1e-4


def _miss_kw(plant: Plant, stream: str, duties_kw: Mapping[str, float]) -> float:
    """The heat that the stream holds beyond what its exchangers take, unless it is soft and may keep it."""
    left_kw = plant.streams[stream].duty_kw - sum(duties_kw[n] for n in plant.routes[stream].exchangers)
    return min(left_kw, 0.0) if plant.streams[stream].soft else left_kw


def _mismatch(plant: Plant, stream: str, miss_kw: float, heat: Unit) -> str:
    duty_kw = plant.streams[stream].duty_kw
    amount = heat(abs(miss_kw)) if abs(miss_kw) >= 100 else f"{heat.convert(abs(miss_kw)):.3g} {heat.symbol}"
    return (
        f"the exchangers on {stream} take {amount} {'less' if miss_kw > 0 else 'more'} than its "
        f"{heat(duty_kw)} ({abs(miss_kw) / duty_kw:.2%})"
    )


def unbalanced_streams(
    plant: Plant, duties_kw: Mapping[str, float], tolerance: float, heat: Unit, findings: Findings
) -> set[str]:
    unbalanced = set()
    for stream, route in plant.routes.items():
        miss_kw, place = _miss_kw(plant, stream, duties_kw), plant.stream_rows[stream][0].place
        if abs(miss_kw) <= max(tolerance, ROUNDING) * plant.streams[stream].duty_kw:
            continue
        unbalanced.add(stream)
        if plant.streams[stream].kind in plant.kinds_in_doubt:
            continue
        if not route.exchangers:
            cause = f"no exchanger takes the {heat(miss_kw)} of {stream}"
            findings.fault(
                place, f"{cause}; add its heater or cooler to the exchangers, or remove the stream"
            )
        else:
            findings.fault(
                place,
                f"{_mismatch(plant, stream, miss_kw, heat)}, beyond the balance_tolerance of "
                f"{tolerance * 100:g}%; check its heat and the duties of {', '.join(route.exchangers)}",
            )
    return unbalanced


def _closing_exchangers(plant: Plant, duties_kw: Mapping[str, float]) -> dict[str, str | None]:
    """For each stream, the exchanger that takes its miss; nearest to a utility first.

    A stream without a utility exchanger hands its miss to a neighbour. In a group of streams that has
    no utility at all, the soft ones or else the largest are left with None.
    """

    def can_close(stream: str, name: str) -> bool:
        return duties_kw[name] > 0 and duties_kw[name] + _miss_kw(plant, stream, duties_kw) > 0

    closing: dict[str, str | None] = {
        stream: name
        for stream, route in plant.routes.items()
        for name in route.exchangers
        if plant.exchangers[name].has_utility and can_close(stream, name)
    }
    closing |= {s: None for s in plant.routes if plant.streams[s].soft and s not in closing}
    waiting = list(closing)
    while len(closing) < len(plant.routes):
        if not waiting:
            waiting.append(max(plant.routes.keys() - closing, key=lambda s: (plant.streams[s].duty_kw, s)))
            closing[waiting[0]] = None
        for name in sorted(plant.routes[waiting.pop(0)].exchangers, key=lambda n: -duties_kw[n]):
            for neighbour in plant.exchangers[name].match:
                if neighbour in plant.routes and neighbour not in closing and can_close(neighbour, name):
                    closing[neighbour] = name
                    waiting.append(neighbour)
    return closing


def close_balances(
    plant: Plant, duties_kw: Mapping[str, float], heat: Unit, findings: Findings
) -> tuple[dict[str, float], dict[str, float]]:
    """The closed duties, and the factor on the heat of each stream that no exchanger could close."""
    closed_kw, factors = dict(duties_kw), {}
    for stream, name in reversed(_closing_exchangers(plant, duties_kw).items()):
        miss_kw, duty_kw = _miss_kw(plant, stream, closed_kw), plant.streams[stream].duty_kw
        if abs(miss_kw) <= EXACT * duty_kw:
            continue
        if name is None or closed_kw[name] + miss_kw <= 0:
            factors[stream] = 1 - miss_kw / duty_kw
            action = "no utility exchanger can close that, so its heat is scaled to fit"
        else:
            closed_kw[name] += miss_kw
            change = f"from {heat.number(duties_kw[name], 1)} to {heat(closed_kw[name], 1)}"
            action = f"closed on {name}, which goes {change}"
        if abs(miss_kw) > ROUNDING * duty_kw:
            findings.warn(
                plant.stream_rows[stream][0].place, f"{_mismatch(plant, stream, miss_kw, heat)}; {action}"
            )
    return closed_kw, factors
