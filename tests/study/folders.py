"""A study folder with a tiny plant, and ways to run the workflow in it."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq

ROOT = Path(__file__).parents[2]
STAND_IN = Path(__file__).parent / "stand_in"
# Today all 1,100 kW that C needs come from steam, though H could give it all.
PLANT = {
    "streams.csv": "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\nH,200,50,10,2\nC,40,150,10,2\n",
    "utilities.csv": "utility,kind,t_in_c,t_out_c,h_kw_m2k,price_per_kw_yr\n"
    "HU,hot,300,300,2,100\nCU,cold,10,20,2,10\n",
    "exchangers.csv": "exchanger,hot,cold,duty_kw,area_m2,hot_order,cold_order\n"
    "heater,HU,C,1100,5.5,,1\ncooler,H,CU,1500,16.2,1,\n",
    "case.yaml": "dt_min: 10\nintervals: 8\nsolver: {effort: quick}\n"
    "costs: {new_unit: 1000, new_area_per_m2: 100}\nlimits: {relocations: 0}\n",
}


def write_plant(folder):
    folder.mkdir(parents=True)
    for name, text in PLANT.items():
        (folder / name).write_text(text)


class StudyFolder:
    def __init__(self, path, real_solver=False):
        self.path = path
        write_plant(path / "plant")
        shutil.copy(ROOT / "Snakefile", path)
        shutil.copytree(ROOT / "profiles", path / "profiles")
        (path / "config").mkdir()
        self.env = os.environ | {"PYTHONPATH": str(ROOT) if real_solver else f"{ROOT}{os.pathsep}{STAND_IN}"}
        self.fail({})

    def configure(self, file="config/config.yaml", warm_starts=True, **budgets_by_study):
        studies = {
            name: {"case": "plant", "grid": {"limits.budget": budgets}, "warm_starts": warm_starts}
            for name, budgets in budgets_by_study.items()
        }
        (self.path / file).write_text(json.dumps({"studies": studies}))

    def fail(self, faults_by_budget):
        (self.path / "faults.json").write_text(json.dumps(list(faults_by_budget.items())))

    def start(self, module, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", module, *arguments],
            cwd=self.path,
            env=self.env,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            # Started in the background, pytest would pass on an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, module, *arguments, ok=True):
        process = self.start(module, *arguments)
        output, _ = process.communicate(timeout=900)
        assert (process.returncode == 0) == ok, output
        return output

    def snakemake(self, *arguments, ok=True):
        return self.run("snakemake", "--cores=2", *arguments, ok=ok)

    def tabulate(self, study):
        return self.snakemake(f"results/{study}/scenarios.parquet")

    def solves(self):
        """What the stand-in solver has been asked so far."""
        path = self.path / "solves.jsonl"
        return [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []

    def solved_budgets(self):
        return sorted(solve["budget"] for solve in self.solves())

    def starts(self):
        """By budget, how many distinct networks its last solve was given."""
        return {solve["budget"]: solve["starts"] for solve in self.solves()}

    def rows(self, study):
        rows = pq.read_table(self.path / "results" / study / "scenarios.parquet").to_pylist()
        return {row["limits.budget"]: row for row in rows}

    def statuses(self, study):
        return {budget: row["status"] for budget, row in self.rows(study).items()}


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.05)
