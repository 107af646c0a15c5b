import errno
import json
import math
from pathlib import Path

import pandas as pd
import pytest
import yaml

from henmodel.errors import HenmodelError
from henmodel.inputs.load import with_settings
from henmodel.network.solution import Solution
from henmodel.results.store import FORMAT_VERSION, RECORD, read_result, write_result
from tests.results.networks import TODAY, recovering, solution, two_streams

FILES = {RECORD, "resolved_settings.yaml"} | {
    f"{name}.parquet"
    for name in ("summary", "exchangers", "pipes", "streams", "work", "operation", "utilities")
}


def write(folder, *networks, **settings):
    case = two_streams(**settings)
    write_result(folder, case, solution(case, *networks))
    return read_result(folder)


def names(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")}


def test_the_files_give_back_what_was_solved(tmp_path):
    result = write(tmp_path / "out", recovering(500), solver={"seed": 7})
    assert names(tmp_path / "out") == FILES
    assert result.case == two_streams(solver={"seed": 7})
    assert result.network == recovering(500)
    row = pd.read_parquet(tmp_path / "out" / "summary.parquet").iloc[0]
    assert (row.status, row.new_exchangers, row.milp_bound, row.seconds) == ("solved", 1, 51_000, 1.5)
    assert [row.capital, row.utility_saving, row.net_saving] == pytest.approx([1500, 55_000, 54_700])
    settings = yaml.safe_load((tmp_path / "out" / "resolved_settings.yaml").read_text())
    assert (settings["solver"]["seed"], settings["economics"]["years"]) == (7, 5)
    assert result.provenance["seed"] == 7
    assert {"henmodel", "highspy", "pyomo"} <= result.provenance["versions"].keys()


def test_the_hash_follows_the_inputs(tmp_path):
    first, same, other = (write(tmp_path, TODAY, dt_min=k).provenance["input_hash"] for k in (10, 10.0, 11))
    assert first == same != other


def test_tonnes_of_co2(tmp_path):
    case = with_settings(two_streams(), {"emissions.HU": 2, "economics.carbon_price": 10})
    write_result(tmp_path, case, solution(case, recovering(300)))
    result = read_result(tmp_path)
    assert (result.summary["co2_t_yr"], result.summary["co2_saved_t_yr"]) == (1400, 600)
    steam = result.utilities.set_index("utility").loc["HU"]
    assert (steam.co2_before_t_yr, steam.cost_before, steam.cost) == (2000, 120_000, 84_000)


@pytest.mark.parametrize("status", ["infeasible", "no_solution", "error"])
def test_without_a_network_the_tables_keep_their_columns(tmp_path, status):
    solved = write(tmp_path, recovering(500))
    write_result(tmp_path, two_streams(), Solution(status, time_limit_reached=True, message="why"))
    result = read_result(tmp_path)
    assert (result.status, result.summary["message"], result.summary["time_limit_reached"]) == (
        status,
        "why",
        True,
    )
    assert math.isnan(result.summary["capital"])
    assert result.exchangers.empty
    assert dict(result.exchangers.dtypes) == dict(solved.exchangers.dtypes)


def test_alternatives_are_results_of_their_own(tmp_path):
    result = write(tmp_path, recovering(1000), recovering(500), TODAY)
    assert [other.status for other in result.alternatives] == ["solved", "unchanged"]
    assert read_result(tmp_path / "alternatives" / "2").network == recovering(500)
    assert list(pd.read_parquet(tmp_path / "alternatives.parquet").capital) == pytest.approx([3000, 1500, 0])


def test_an_earlier_results_files_go_and_the_users_stay(tmp_path):
    write(tmp_path, recovering(1000), recovering(500), TODAY)
    for name in ("notes.txt", "alternatives/3/sketch.png"):
        (tmp_path / name).write_text("mine")
    assert write(tmp_path, TODAY).alternatives == ()
    assert names(tmp_path) == FILES | {
        "notes.txt",
        "alternatives",
        "alternatives/3",
        "alternatives/3/sketch.png",
    }


@pytest.mark.parametrize("name", sorted(FILES))
def test_a_truncated_or_missing_file_is_named(tmp_path, name):
    write(tmp_path, recovering(500))
    path = tmp_path / name
    path.write_bytes(path.read_bytes()[:-5])
    with pytest.raises(HenmodelError, match=f"{name}: is truncated"):
        read_result(tmp_path)
    path.unlink()
    with pytest.raises(HenmodelError, match=f"{name}: is missing"):
        read_result(tmp_path)


@pytest.mark.parametrize("same_keys", [True, False])
def test_a_newer_format_is_refused(tmp_path, same_keys):
    write(tmp_path, TODAY)
    record = json.loads((tmp_path / RECORD).read_text()) if same_keys else {}
    (tmp_path / RECORD).write_text(json.dumps({**record, "format_version": FORMAT_VERSION + 1}))
    with pytest.raises(HenmodelError, match="upgrade henmodel"):
        read_result(tmp_path)


def fail_at(monkeypatch, method, name, error):
    original = getattr(Path, method)

    def failing(path, *args):
        if path.name == name:
            raise error
        return original(path, *args)

    monkeypatch.setattr(Path, method, failing)


def test_a_full_disk_keeps_the_earlier_result_and_leaves_no_new_folder(tmp_path, monkeypatch):
    write(tmp_path / "old", recovering(500))
    fail_at(monkeypatch, "write_bytes", "summary.parquet", OSError(errno.ENOSPC, "No space left on device"))
    for name in ("old", "new"):
        with pytest.raises(HenmodelError, match="the disk is full"):
            write(tmp_path / name, TODAY)
    assert read_result(tmp_path / "old").network == recovering(500)
    assert names(tmp_path) == {"old"} | {f"old/{name}" for name in FILES}


def test_an_interrupted_replacement_leaves_no_result_to_mistake(tmp_path, monkeypatch):
    write(tmp_path, recovering(500))
    with monkeypatch.context() as patch:
        fail_at(patch, "replace", "pipes.parquet", KeyboardInterrupt())
        with pytest.raises(KeyboardInterrupt):
            write(tmp_path, TODAY)
    assert not {RECORD, "summary.parquet"} & names(tmp_path)
    assert write(tmp_path, TODAY).status == "unchanged"
