"""A result that the first release wrote for `pair`, with an alternative and a turnaround."""

import math
from pathlib import Path

import pandas as pd
import pytest

import henmodel

FOLDER = Path(__file__).parent / "format_1"


@pytest.fixture(scope="module")
def result():
    return henmodel.read_result(FOLDER)


def test_every_stored_cell_comes_back(result):
    parts = {"": result, "alternatives/2": result.alternatives[0], "turnarounds/1": result.turnarounds[0]}
    assert result.record.format_version == 1
    for folder, part in parts.items():
        for table in ("exchangers", "pipes", "work", "utilities"):
            stored = pd.read_parquet(FOLDER / folder / f"{table}.parquet")
            pd.testing.assert_frame_equal(getattr(part, table)[stored.columns], stored)
    assert list(result.plan.capital) == pytest.approx([3000, 85_000])


def test_the_new_columns_are_filled_in(result):
    row = result.rows("exchangers")[0]
    assert [row[key] for key in ("own_area_m2", "new_area_m2", "shells", "ft")] == pytest.approx(
        [25, 150, 2, 1]
    )
    assert math.isnan(result.summary["ceiling"])
    assert (list(result.streams.stream), result.periods) == (["H", "C"], {})


def test_it_can_be_shown_simulated_and_exported(result, tmp_path):
    assert "add 150.0 m2 in 1 new shell" in henmodel.describe(result, brief=True)
    assert henmodel.simulate(result).rows("exchangers")[0]["duty_kw"] == pytest.approx(1400)
    henmodel.export_case(result, tmp_path)
    assert henmodel.load_case(tmp_path).hardware["E1"].area_m2 == pytest.approx(175)


def test_its_projects_are_worked_out_afresh(result):
    (project,) = result.projects
    assert (project.capital, project.saving_alone) == pytest.approx((85_000, 66_000))
