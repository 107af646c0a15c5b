"""Everything that one result's page and workbook both present."""

from dataclasses import dataclass

from henmodel.report.advice import Recommendation
from henmodel.report.diagram.plates import Spread, printable_plates, scenes, spreads
from henmodel.report.networks import Shown, members
from henmodel.report.single.basis import basis_table
from henmodel.report.single.data_sheets import DataSheet, data_sheets
from henmodel.report.single.recommendation import recommend
from henmodel.report.tables import advice, network
from henmodel.report.tables.cells import Table
from henmodel.results.result import Result
from henmodel.results.wording import counted


@dataclass(frozen=True)
class Contents:
    result: Result
    subtitle: str
    lead: str
    """The heading of the first section."""
    recommendation: Recommendation
    tables: dict[str, Table]
    """By the name of their sheet in the workbook; only those that have rows."""
    diagrams: list[Spread]
    """For each period, the one with most of the year first."""
    data_sheets: list[DataSheet]
    turnarounds: list[Shown]
    alternatives: list[Shown]


def _tables(result: Result, diagrams: list[Spread]) -> dict[str, Table]:
    tables = {}
    if result.is_simulation:
        tables["Shortfalls"] = advice.shortfall_table(result)
    elif result.network is not None:
        tables["Projects"] = advice.project_table(result)
        tables["Limits"] = advice.limit_table(result)
        tables["Work"] = network.work_table(result, result.projects, diagrams[0].plates[0].sheet_of)
        tables["Operation"] = network.operation_table(result)
    if result.network is not None:
        if result.periods:
            tables["Periods"], tables["Sizing"] = network.period_table(result), network.sizing_table(result)
        tables["Exchangers"] = network.exchanger_table(result)
        tables["Utilities"] = network.utility_table(result)
        tables["Pressure drops"] = network.pressure_table(result)
    tables["Turnarounds"] = network.plan_table(result)
    tables["Alternatives"] = network.alternative_table(result)
    tables["Basis"] = basis_table(result.case)
    return {name: table for name, table in tables.items() if table.rows}


def _diagrams(result: Result) -> list[Spread]:
    is_retrofit, networks = result.case.is_retrofit, []
    if result.is_simulation:
        networks.append(("As simulated", scenes(result)))
    elif result.status == "solved":
        networks.append(("After the work" if is_retrofit else "The network", scenes(result)))
    if is_retrofit and not result.is_simulation:
        networks.append(("Today", scenes(result, today=True)))
    return spreads(printable_plates(networks))


def _subtitle(result: Result) -> str:
    case = result.case
    kind = "Simulation" if result.is_simulation else "Retrofit" if case.is_retrofit else "New design"
    sizes = [counted(len(case.streams), "stream")]
    sizes += [f"{counted(len(case.hardware), 'exchanger')} today"] * case.is_retrofit
    sizes += [counted(len(case.periods), "period")] * bool(case.periods)
    return f"{kind}: {', '.join(sizes)}"


def gather(result: Result) -> Contents:
    is_design = result.network is not None and not result.is_simulation
    diagrams = _diagrams(result)
    return Contents(
        result=result,
        subtitle=_subtitle(result),
        lead="Recommendation" if is_design else "Outcome",
        recommendation=recommend(result),
        tables=_tables(result, diagrams),
        diagrams=diagrams,
        data_sheets=data_sheets(result, result.projects) if is_design else [],
        turnarounds=list(members(result, "turnarounds", "turnaround")),
        alternatives=list(members(result, "alternatives", "alternative")),
    )
