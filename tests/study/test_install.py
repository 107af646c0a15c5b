"""The package as it is built and pinned."""

import os
import re
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from henmodel.cli import main
from henmodel.inputs.load import load_case
from tests.study.folders import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LOCK = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]


def test_the_lock_pins_every_dependency_and_theirs():
    pins = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in LOCK}
    extras = [text for group in PROJECT["optional-dependencies"].values() for text in group]
    for wanted in map(Requirement, [*PROJECT["dependencies"], *extras]):
        assert pins.get(canonicalize_name(wanted.name), "0") in wanted.specifier, f"{wanted}: run `make lock`"
        installed = metadata.distributions(name=wanted.name)
        for needed in (Requirement(text) for each in installed for text in each.requires or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": ""}):
                assert canonicalize_name(needed.name) in pins


def test_every_imported_package_is_declared():
    declared = {canonicalize_name(Requirement(text).name) for text in PROJECT["dependencies"]}
    sources = "\n".join(path.read_text() for path in (ROOT / "henmodel").rglob("*.py"))
    imported = set(re.findall(r"^ *(?:import|from(?= [\w.]+ import)) (\w+)", sources, re.MULTILINE))
    providers = metadata.packages_distributions()
    for module in imported - sys.stdlib_module_names - {"henmodel"}:
        assert declared & set(map(canonicalize_name, providers[module])), module


def test_the_conda_environment_follows_the_project():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    assert environment["dependencies"] == [
        f"python{PROJECT['requires-python']},<3.14",
        "pip",
        {"pip": ["--constraint requirements.lock", "--editable .[slurm]"]},
    ]
    assert "slurm" in PROJECT["optional-dependencies"]
    assert f'"{environment["name"]}"' in (ROOT / "workflow" / "rules" / "common.smk").read_text()


def test_a_wheel_makes_a_working_study_folder(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    (tmp_path / "site" / "henmodel" / "starter" / "config" / "from_the_wheel").touch()
    env, study = os.environ | {"PYTHONPATH": str(tmp_path / "site")}, tmp_path / "mon étude"

    subprocess.run([sys.executable, "-m", "henmodel", "init", study], cwd=tmp_path, env=env, check=True)
    assert (study / "config" / "from_the_wheel").exists()
    dry_run = subprocess.check_output(
        [sys.executable, "-m", "snakemake", "-n"], cwd=study, env=env, text=True
    )
    assert "results/budget/roi_vs_investment.png" in dry_run
    for template in (ROOT / "henmodel" / "report" / "templates").iterdir():
        assert (tmp_path / "site" / template.relative_to(ROOT)).exists()


def test_init_never_overwrites(tmp_path, capsys):
    (tmp_path / "config").mkdir()
    (tmp_path / "config" / "config.yaml").write_text("mine")
    (tmp_path / "Snakefile").symlink_to(tmp_path / "elsewhere")

    assert main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "config" / "config.yaml").read_text() == "mine"
    assert not (tmp_path / "elsewhere").exists()
    assert capsys.readouterr().out.count("kept ") == 2
    assert list(load_case(tmp_path / "config" / "cases" / "my_plant.xlsx").streams) == [
        "I1",
        "I2",
        "I3",
        "J1",
        "J2",
    ]


def test_init_on_a_file_says_so(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["init", str(tmp_path / "file")]) == 1
    assert "file" in capsys.readouterr().err
    assert (tmp_path / "file").read_text() == "mine"
