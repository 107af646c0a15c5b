"""`henmodel check`: validate a case, rate today's network and show the energy targets."""

import sys
from argparse import Namespace
from collections.abc import Iterable

from henmodel.case.case import Case
from henmodel.cli.terminal import printable, table
from henmodel.errors import InputError
from henmodel.inputs.check import Check, check_case
from henmodel.inputs.load import load_case
from henmodel.inputs.yaml_text import parse_assignments
from henmodel.network.assessment import Assessment
from henmodel.network.economics import running_prices
from henmodel.results.wording import counted


def _headline(case: Case) -> str:
    hot = sum(stream.kind == "hot" for stream in case.streams.values())
    network = counted(len(case.today.exchangers), "exchanger") if case.is_retrofit else "a new design"
    streams = f"{hot} hot and {len(case.streams) - hot} cold streams"
    return printable(f"{case.name}: {streams}, {network}")


def _streams(case: Case) -> str:
    header = ("", "", "supply, C", "target, C", "kW", "segments")
    rows = [
        (
            name,
            stream.kind,
            f"{stream.segments[0].t_in_c:.1f}",
            f"{stream.segments[-1].t_out_c:.1f}",
            f"{stream.duty_kw:,.1f}",
            str(len(stream.segments)),
        )
        for name, stream in case.streams.items()
    ]
    return "Streams\n" + table(header, rows, "<<>>>>")


def _exchangers(check: Check, today: Assessment) -> str:
    header = (
        "",
        "hot / cold",
        "kW",
        "hot, C",
        "cold, C",
        "approach, K",
        "needs m2",
        "has m2",
        "cross-pinch kW",
    )
    rows: list[tuple[str, ...]] = []
    for exchanger in check.case.today.exchangers:
        name = exchanger.name
        rated, installed_m2 = today.rating.exchangers[name], check.case.hardware[name].area_m2
        rows.append(
            (
                name,
                f"{exchanger.hot} / {exchanger.cold}",
                f"{exchanger.duty_kw:,.1f}",
                f"{rated.hot_in_c:.1f} > {rated.hot_out_c:.1f}",
                f"{rated.cold_in_c:.1f} > {rated.cold_out_c:.1f}",
                f"{rated.approach_k:.1f}",
                f"{rated.area_m2:,.1f}",
                "-" if installed_m2 is None else f"{installed_m2:,.1f}",
                f"{check.targets.cross_pinch_kw[name]:z,.1f}",
            )
        )
    if mixing_kw := check.targets.mixing_cross_pinch_kw:
        rows.append(("", "mixing", *[""] * 6, f"{mixing_kw:z,.1f}"))
    return "Today's exchangers\n" + table(header, rows, "<<>>>>>>>")


def _utilities(check: Check) -> str:
    case, prices = check.case, running_prices(check.case)
    loads = {"today": check.today.loads_kw} if check.today else {}
    loads["at target"] = check.targets.utilities.loads_kw
    per_kw = {"$/yr": prices}
    if any(utility.co2_t_per_kw_yr for utility in case.utilities.values()):
        per_kw["t CO2/yr"] = {name: utility.co2_t_per_kw_yr for name, utility in case.utilities.items()}
    totalled = {
        f"{unit} {when}": {name: rate * load_kw[name] for name, rate in rates.items()}
        for unit, rates in per_kw.items()
        for when, load_kw in loads.items()
    }
    rows = [
        (
            name,
            utility.kind,
            f"{prices[name]:,.2f}",
            *(f"{load_kw[name]:,.1f}" for load_kw in loads.values()),
            *(f"{column[name]:z,.0f}" for column in totalled.values()),
        )
        for name, utility in case.utilities.items()
    ]
    rows.append(
        ("", "total", *[""] * (1 + len(loads)), *(f"{sum(c.values()):z,.0f}" for c in totalled.values()))
    )
    header = ("", "", "$/kW-yr", *(f"kW {when}" for when in loads), *totalled)
    return "Utilities\n" + table(header, rows, "<<" + ">" * (len(header) - 2))


def _targets(check: Check) -> str:
    targets, dt_min = check.targets, check.case.settings.dt_min
    cascade = targets.cascade
    lines = [
        ("Least hot utility", f"{cascade.hot_utility_kw:,.1f} kW"),
        ("Least cold utility", f"{cascade.cold_utility_kw:,.1f} kW"),
    ]
    lines += [
        ("Pinch", f"{shifted_c + dt_min / 2:.1f} C hot, {shifted_c - dt_min / 2:.1f} C cold")
        for shifted_c in cascade.pinches_shifted_c
    ]
    if targets.is_threshold:
        needed = "hot" if cascade.hot_utility_kw else "cold" if cascade.cold_utility_kw else None
        lines.append(
            ("Threshold problem", f"only {needed} utility is needed" if needed else "no utility is needed")
        )
    if check.today:
        today = check.today.figures
        lines.append(
            ("Heat across the pinch today", f"{today.hot_utility_kw - cascade.hot_utility_kw:z,.1f} kW")
        )
        if not targets.utilities.unmet_heating_kw and not targets.utilities.unmet_cooling_kw:
            saving = today.utility_cost - targets.utilities.cost
            lines.append(("Saving at target", f"{saving:z,.0f} $/yr, before capital and whatever the limits"))
    return f"Energy targets at a dt_min of {dt_min:g} K\n" + table((), lines, "<<")


def _warnings(warnings: Iterable[str]) -> str:
    return "\n".join(f"warning: {printable(warning)}" for warning in warnings)


def describe_check(check: Check) -> str:
    """The text that `henmodel check` prints."""
    exchangers = _exchangers(check, check.today) if check.today else ""
    sections = _headline(check.case), _streams(check.case), exchangers, _utilities(check), _targets(check)
    return "\n\n".join(filter(None, (*sections, _warnings(check.warnings))))


def run(args: Namespace) -> int:
    try:
        check = check_case(load_case(args.case, parse_assignments(args.assignments)))
    except InputError as error:
        # A warning, such as of an assumed unit, often explains the faults.
        if notes := _warnings(getattr(error, "__notes__", ())):
            print(notes, file=sys.stderr)
        raise
    print(describe_check(check), flush=True)
    if check.faults:
        raise InputError(*check.faults)
    return 0
