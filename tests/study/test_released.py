"""What version 0.1.0 wrote keeps working: its study folder, and its study's results.

In `released/`, the plant's exchanger of 20 m2 transfers 1600 NTU / (1 + NTU) kW with NTU = A / 20. A new
shell costs 10,000 $ and 500 $/m2, so a budget of 20,000 $ buys 20 m2 more, and 1,066.7 kW in place of 800.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import henmodel
from henmodel.report.build import build_report
from tests.study.folders import ROOT

RELEASED = Path(__file__).parent / "released"
RECOVERED_KW = 1600 * 2 / 3 - 800
SAVINGS = [0, 0, RECOVERED_KW * 110, RECOVERED_KW * 160]


def test_its_results_open_whole(tmp_path):
    study = henmodel.read_study(RELEASED / "results" / "budget")
    assert study.info.format_version == 1
    assert list(study.scenarios.utility_saving) == pytest.approx(SAVINGS, rel=1e-3)
    assert [len(table) for table in (study.price_sets, study.frontier, study.designs)] == [2, 4, 2]
    assert list(study.regret.regret) == pytest.approx([SAVINGS[2] - 4000, SAVINGS[3] - 4000, 0, 0], rel=1e-3)
    assert list(study.regret.merit) == list(study.regret.net_saving)
    assert study.what_ifs.empty
    assert study.scenarios.ceiling.isna().all()
    for row in study.scenarios.itertuples():
        result = study.result(row.scenario)
        assert result.exchangers.capital.sum() == pytest.approx(row.capital)
        assert result.case.settings.limits.budget in (0, 20_000)

    build_report(shutil.copytree(study.folder, tmp_path / "budget"), None, None, "")
    assert "20,000" in (tmp_path / "budget" / "report.html").read_text("utf-8")


def test_its_study_folder_still_runs(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "study")
    run = subprocess.run(
        [sys.executable, "-m", "snakemake", "--cores=2"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    study = henmodel.read_study(folder / "results" / "budget")
    assert study.info.format_version > 1
    assert list(study.scenarios.utility_saving) == pytest.approx(SAVINGS, rel=2e-3)
    assert (study.folder / "report.html").exists()
