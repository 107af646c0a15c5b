"""`henmodel simulate`: today's network or a stored design under other conditions."""

import math
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence

import henmodel
from henmodel.cli.network_tables import pressure_drops, utilities
from henmodel.cli.terminal import printable, section, table
from henmodel.display import Notation, Unit
from henmodel.inputs.findings import listed
from henmodel.inputs.load import UNMET
from henmodel.inputs.yaml_text import parse_assignments
from henmodel.network.existing import is_large_enough
from henmodel.results.parquet import Row
from henmodel.results.result import Result
from henmodel.results.wording import counted
from henmodel.results.work import describe_shortfall


def _headline(result: Result, show: Notation) -> str:
    cost, saving = result.summary["total_annual_cost"], result.summary["net_saving"]
    change = (
        f"{show.yearly(abs(saving))} {'less' if saving > 0 else 'more'} than"
        if abs(saving) >= 0.5
        else "as in"
    )
    missed = sum(row["kind"] == "target" for row in result.rows("shortfalls"))
    verdict = f"it misses {counted(missed, 'target')}, and" if missed else "it"
    return printable(f"{result.case.name}: {verdict} costs {show.yearly(cost)} to run, {change} the base")


def _shortfalls(result: Result, show: Notation) -> str:
    rows = result.rows("shortfalls")
    lines = [(*filter(None, [row["period"]]), row["item"], describe_shortfall(row, show)) for row in rows]
    notes = ["The cost leaves out the heat that is missing."] * any(row["kind"] == "target" for row in rows)
    if unsized := [e.name for e in result.case.today.exchangers if is_large_enough(result.case, e)]:
        notes.append(f"Taken as large enough, as no area is given: {listed(unsized)}.")
    found = "Every target is met, and no heater, cooler or utility runs out of area or capacity."
    if lines:
        found = section("Shortfalls", table((), lines, "<" * len(lines[0])))
    return "\n".join((found, *map(printable, notes)))


def _changes(rows: Sequence[Row], show: Notation) -> str:
    pairs: dict[str, tuple[str, str, Unit]] = {
        "duty": ("duty_before_kw", "duty_kw", show.heat),
        "hot outlet": ("hot_out_before_c", "hot_out_c", show.temperature),
        "cold outlet": ("cold_out_before_c", "cold_out_c", show.temperature),
    }

    def cells(row: Row) -> Iterator[str]:
        for before, now, unit in pairs.values():
            old, new = unit.number(row[before]), unit.number(row[now])
            yield new if old == new or math.isnan(row[before]) else f"{old} > {new}"

    header = ("", "hot / cold", *(f"{title}, {unit.symbol}" for title, (_, _, unit) in pairs.items()))
    return table(header, [(r["exchanger"], f"{r['hot']} / {r['cold']}", *cells(r)) for r in rows], "<<>>>")


def describe_simulation(result: Result) -> str:
    show, compared = Notation.of(result.case.settings, ascii_only=True), result.rows("comparison")
    sections = [_headline(result, show), _shortfalls(result, show)]
    for period in result.case.operating:
        rows = [row for row in compared if (row["period"] or "") == period.name]
        title = f"Exchangers{f' in {period.name}' * bool(period.name)}, base > now"
        sections.append(section(title, _changes(rows, show)))
    sections += [utilities(result, show, "base"), pressure_drops(result, show, "base")]
    return "\n\n".join(filter(None, sections))


def run(args: Namespace) -> int:
    result = henmodel.simulate(args.case, parse_assignments(args.assignments), out=args.out)
    # The shortfalls say more exactly what fails.
    for warning in (warning for warning in result.case.warnings if not warning.startswith(UNMET)):
        print(printable(f"warning: {warning}"), file=sys.stderr)
    print(describe_simulation(result))
    if args.out is not None:
        print("", printable(f"Wrote {args.out}"), sep="\n")
    return 0
