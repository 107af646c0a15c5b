import json
import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from henmodel.case.settings import Settings
from henmodel.errors import InputError
from henmodel.inputs.load import CaseFiles, with_settings
from henmodel.inputs.settings.shapes import DOTTED_KEYS
from henmodel.inputs.yaml_text import dump_yaml, parse_assignment, parse_assignments, parse_yaml, read_yaml
from tests.inputs.files import SETTINGS, faults, load, the_fault, write


def setting(settings, key):
    for part in key.split("."):
        settings = getattr(settings, part) if hasattr(settings, part) else settings[part]
    return settings


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e6", 1e6),
        ("1_000_000", 1_000_000),
        ("-2.5E-3", -0.0025),
        ("none", None),
        ("NULL", None),
        ("True", True),
        (
            "[001, NA, no, off, 1:30, 2020-01-02, 0x1F]",
            ["001", "NA", "no", "off", "1:30", "2020-01-02", "0x1F"],
        ),
        ("'1e6'", "1e6"),
        ("{1: a, no: b}", {"1": "a", "no": "b"}),
        ("{a: &x {b: 1, c: 2}, d: {<<: *x, c: 3}}", {"a": {"b": 1, "c": 2}, "d": {"b": 1, "c": 3}}),
    ],
)
def test_yaml_values(text, value):
    assert parse_assignment(f"key={text}") == ("key", value)


def test_written_yaml_reads_the_same_here_and_in_a_standard_reader():
    value = {
        "001": ["no", "none", "1e6", "1_000", "1.10", "~", "a: b", "Rohöl"],
        "x": [1e-7, 1e20, None, True],
    }
    assert parse_yaml(dump_yaml(value), "text") == yaml.safe_load(dump_yaml(value)) == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_yaml_file_in_another_encoding(tmp_path, encoding):
    (tmp_path / "a.yaml").write_bytes("name: Rohöl\r\nlimits:\r\n\u00a0 budget: 1e6\r\n".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == {"name": "Rohöl", "limits": {"budget": 1e6}}


ALIASES = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"a{k}: &a{k} [{f'*a{k - 1}, ' * 8}]\n" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb:\n  c: 1\n  c: 2\n", "line 4: c is already given on line 3"),
        ("a:\n\tb: 1\n", "line 2: .* use spaces, not tabs"),
        ("a: [1, 2\nb: 3\n", "not valid YAML"),
        ("a: 1\n---\nb: 2\n", "single document"),
        ("a:1\n", "space after each colon"),
        ("a: \x07\n", "character that YAML does not allow"),
        ("[a]: 1\n", "a key must be a name"),
        ("a: &a [*a]\n", "30 levels"),
        ("a: " + "[" * 700, "30 levels"),
        (ALIASES, "500,000 values"),
        ("#" * 2_000_001, "limit of 2 MB"),
    ],
    ids=lambda text: repr(text[:20]),
)
def test_faulty_yaml(tmp_path, text, cause):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"a\.yaml.*{cause}"):
        read_yaml(tmp_path / "a.yaml")


def test_every_faulty_assignment_is_listed():
    with pytest.raises(InputError) as caught:
        parse_assignments(["dt_min", "a=1", "a=2", "b=[1"])
    assert [fault.partition(":")[0] for fault in caught.value.faults] == [
        "--set dt_min",
        "--set a",
        "--set b",
    ]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("limits.budget", "1e6", 1e6),
        ("limits.budget", "'1e6'", 1e6),
        ("limits.budget", "1_000_000", 1e6),
        ("limits.budget", "1,000,000", 1e6),
        ("limits.budget", "$1 500 000", 1.5e6),
        ("limits.budget", "None", None),
        ("limits.exchangers_per_match", ".inf", None),
        ("intervals", "1e2", 100),
        ("dt_min", "7,5", 7.5),
        ("economics.interest", "8%", 0.08),
        ("objective", "Net saving", "net_saving"),
        ("solver.local_search", "off", False),
        ("solver.options", "{presolve: off, mip.gap: 1e-3}", {"presolve": "off", "mip.gap": 0.001}),
        ("splittable", "C", ("C",)),
        ("splittable", "H, c", ("H", "C")),
        ("splittable", "[]", ()),
        ("splittable", "all", None),
        ("splittable", "null", None),
        ("forbidden", "[H, C]", (("H", "C"),)),
        ("forbidden", "none", ()),
        ("keep_order.H", "E1", ("E1",)),
        ("zones", "150", (150,)),
        ("zones", "Pinch", "pinch"),
        ("turnarounds", "{limits.budget: 1e5}", ({"limits.budget": 1e5},)),
        ("costs.per_match.H.C.new_unit", "5", 5),
        ("costs.per_exchanger.E1.relocation_to.H.CU", "5", 5),
    ],
)
def test_a_value_means_the_same_in_the_file_and_as_an_override(tmp_path, key, text, value):
    in_file = load(
        tmp_path, settings=SETTINGS.replace("dt_min: 10\n" * (key == "dt_min"), "") + f"{key}: {text}"
    )
    overridden = load(tmp_path, parse_assignments([f"{key}={text}"]))
    assert setting(in_file.settings, key) == value
    assert overridden.settings == in_file.settings
    assert Settings.model_validate_json(in_file.settings.model_dump_json()) == in_file.settings


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ("limits.budgett=1", "did you mean limits.budget?"),
        ("limit.budget=1", "did you mean limits.budget?"),
        ("budget=1", "did you mean limits.budget?"),
        ("costs.per_exchanger.E1.relocaton=1", "did you mean costs.per_exchanger.E1.relocation?"),
        ("dt_min.x=1", "has no parts"),
        ("limits=5", "not a mapping"),
        ("limits.budget=true", '"true" is not a number'),
        ("limits.relocations=no", '"no" is not a number'),
        ("limits.budget=[1, 2]", "is not a number"),
        ("limits.budget=1,500", "ambiguous"),
        ("limits.budget=1.5M", "not a plain number"),
        ("limits.budget=-1", "at least 0"),
        ("limits.relocations=1.5", "not a whole number"),
        ("dt_min=0", "above 0"),
        ("dt_min=.nan", "not a finite number"),
        ("dt_min=none", "can't be empty"),
        ("costs.split=.inf", "not a finite number"),
        ("intervals=1e9", "at most 2,000"),
        ("objective=nvp", "did you mean npv?"),
        ("zones=two", "write one, pinch or numbers"),
        ("zones=[1,000]", "number with commas"),
        ("splittable=none", "write [] for no stream"),
        ("splittable=HU", "HU is not a process stream"),
        ("prices.H=1", "H is not a utility"),
        ("fouling.X=1", "X is not a stream or utility"),
        ("pinned=E11", "did you mean E1?"),
        ("keep_order.H=[E1, E3]", "E3 is not an existing exchanger on H"),
        ("keep_order.H=[E1, E1]", "listed twice"),
        ("forbidden=[[C, H]]", "name the hot one first"),
        ("forbidden=[H, C, CU]", "not a pair"),
        ("required=[HU, CU]", "both utilities"),
        ("limits.per_match.H.X.exchangers=2", "X is not a stream or utility"),
        ("yearly_prices.HU=[1, 2]", "2 prices and economics.years is 5"),
        ("turnarounds=[5]", "each step must be a mapping"),
        ("turnarounds=[{}, {limits.budgt: 1}]", "step 2, limits.budgt: there is no such setting"),
        ("turnarounds=[{pinned: E7}]", "step 1, pinned: E7 is not"),
        ("turnarounds=[{turnarounds: [{}]}]", "can't hold a plan of its own"),
        ("turnarounds=[{balance_tolerance: 0.5}]", "a step can't change"),
    ],
)
def test_a_faulty_setting(tmp_path, assignment, cause):
    fault = the_fault(tmp_path, parse_assignments([assignment]))
    assert fault.startswith(re.split("[.=]", assignment)[0]) and cause in fault


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("forbidden: [H, C]\nrequired: [H, C]", "required: H to C is both required and forbidden"),
        ("forbidden: [H, C]\npinned: E1", "pinned: E1 is pinned to a forbidden match"),
        (
            "limits: {budget: 5, min_investment: 6}",
            "limits.min_investment: 6 is above the limits.budget of 5",
        ),
        ("limits: {budget: 5}\nlimits.budget: 6", "limits.budget: it is given twice"),
    ],
)
def test_contradictions_name_the_file_and_key(tmp_path, lines, cause):
    assert f"case.yaml, {cause}" in the_fault(tmp_path, settings=SETTINGS + lines)


def test_a_missing_settings_file_is_one_fault(tmp_path):
    assert "no case.yaml" in the_fault(tmp_path, settings=None)


def test_a_percentage_typed_as_a_whole_number_is_doubted(tmp_path):
    assert "write 0.1 for 10%" in load(tmp_path, {"economics.interest": 10}).warnings[0]


def test_a_new_design_minimises_cost_and_refuses_what_needs_a_network(tmp_path):
    assert load(tmp_path, exchangers=None).settings.objective == "total_annual_cost"
    found = faults(tmp_path, {"objective": "roi", "limits.payback_years": 2}, exchangers=None)
    assert [fault.partition(":")[0] for fault in found] == ["objective", "limits.payback_years"]


def test_sections_merge_mappings_replace_and_scenarios_dont_leak(tmp_path):
    files = CaseFiles.read(
        write(tmp_path, settings=SETTINGS + "limits: {removals: 1}\nprices: {HU: 1, CU: 2}")
    )
    changed = files.case({"limits": {"budget": np.int64(5)}, "prices": {"CU": 3}})
    assert (changed.settings.limits.budget, changed.settings.limits.removals) == (5, 1)
    assert [u.price_per_kw_yr for u in changed.utilities.values()] == [100, 3]
    assert files.case({"prices.HU": None}).utilities["HU"].price_per_kw_yr == 100
    assert (files.case().settings.limits.budget, files.case().settings.prices) == (None, {"HU": 1, "CU": 2})
    assert {path.name for path in files.paths} == {
        "streams.csv",
        "utilities.csv",
        "exchangers.csv",
        "case.yaml",
    }


def test_with_settings_gives_what_loading_would(tmp_path):
    first = {"dt_min": 95, "costs.per_match.H.C.new_unit": 3, "turnarounds": [{"limits.budget": 1}]}
    second = {"dt_min": 5, "prices.HU": 7, "fouling.H": 0.1}
    assert with_settings(load(tmp_path, first), second) == load(tmp_path, first | second)
    with pytest.raises(InputError, match=r"prices\.HU: it can't be changed or dropped"):
        with_settings(load(tmp_path, second), {"prices": {}})


def test_the_docs_give_every_setting_with_its_default_and_meaning():
    page = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    rows = {
        key: (default, meaning)
        for key, default, meaning in re.findall(r"^\| `(\S+)` \| (.+?) \| (.+) \|$", page, re.M)
    }
    defaults = Settings(dt_min=1, costs={"new_unit": 1, "new_area_per_m2": 1}).model_dump(mode="json")
    expected = {
        key: (f"`{json.dumps(setting(defaults, key))}`".replace('"', ""), s.meaning)
        for key, s in DOTTED_KEYS.items()
    }
    for key in ("dt_min", "costs.new_unit", "costs.new_area_per_m2"):
        expected[key] = ("required", expected[key][1])
    assert rows == expected
    for key, shape in DOTTED_KEYS.items():
        while shape.inner:
            shape = shape.inner
        if shape.fields:
            (line,) = (line for line in page.splitlines() if line.startswith(f"- `{key}."))
            assert set(re.findall(r"`(\w+)`", line)) == set(shape.fields)
