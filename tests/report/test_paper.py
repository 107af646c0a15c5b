import csv

from henmodel.inputs.load import load_case
from henmodel.inputs.yaml_text import parse_assignment
from henmodel.study.plan import make_plan
from tests.plants import CASES

CONFIG = CASES.parent


def test_every_published_value_has_a_scenario_with_the_same_settings(monkeypatch):
    monkeypatch.chdir(CONFIG.parent)
    plan = make_plan([CONFIG / "paper.yaml"])
    ours = {
        (planned.study.case_path.name, scenario.name): plan.cases[planned.jobs[scenario.id]].settings
        for planned in plan.studies.values()
        if planned.study.published
        for scenario in planned.study.scenarios
    }
    rows = list(csv.DictReader((CONFIG / "published.csv").read_text().splitlines()))
    assert {row["table"] for row in rows} == {"6", "8", "9", "10", "11", "13", "15", "21", "23", "25", "27"}
    for row in rows:
        theirs = load_case(CASES / row["case"], dict(map(parse_assignment, row["set"].split())))
        assert ours[row["case"], row["scenario"]] == theirs.settings
