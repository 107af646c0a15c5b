import pytest

from henmodel.report.build import build_report
from tests.report.studies import BOLD, FORMULA, MATHS, make_study


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A built report: 120 budgets, and named scenarios of which one is infeasible."""
    folder = tmp_path_factory.mktemp("reported")
    published = folder / "published.csv"
    published.write_text(f"case,scenario,published\nplant,{FORMULA},50000\nother,{MATHS},1\n")
    scenarios = {
        FORMULA: {},
        MATHS: {"limits.budget": 0},
        BOLD: {"limits.budget": 10, "required": [["H2", "C1"]]},
    }
    study = make_study(
        folder, grid={"limits.budget": {"from": 2000, "to": 240_000, "step": 2000}}, scenarios=scenarios
    )
    build_report(study, title="<i>Title</i>", published=published, notes="Read <this> first.")
    return study
