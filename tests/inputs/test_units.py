import csv

import pytest

from henmodel.errors import InputError
from henmodel.inputs.check import check_case
from henmodel.inputs.load import load_case
from henmodel.inputs.tables.units import conversion
from tests.inputs.files import STREAMS, load, shipped, the_fault
from tests.plants import CASES

KW_PER_BTU_H = 1.05505585262 / 3600
M2_PER_FT2 = 0.3048**2

# Table 16 of Nguyen et al. (2010), with the 2.573 that it prints for I3.
TABLE_16 = """Table 16. Stream Properties for Example 2
stream;F, ton/h;T in, °C;T out, °C;Cp, kJ/kg.°C;H, MJ/h ·m2 · °C
I1;155.1;319.4;244.1;3.161;4.653
I2;5.695;73.24;30;4.325;18.211
I3;251.2;347.3;202.7;3.02;3.210
;;202.7;45;2.573;2.278
I4;151.2;263.5;180.2;2.930;4.894
I5;26.03;297.4;203.2;3.041;4.674
;;203.2;110;2.689;3.952
I6;86.14;248;147.3;2.831;4.835
;;147.3;50;2.442;3.800
I7;91.81;73.24;40;2.262;4.605
I8;63.99;231.8;176;2.854;5.023
;;176;120;2.606;4.846
I9;239.1;167.1;116.1;2.595;4.995
;;116.1;69.55;2.372;4.880
I10;133.8;146.7;126.7;6.074;1.807
;;126.7;99.94;4.745;3.373
;;99.94;73.24;9.464;6.878
HU11;;250;249;;21.600
HU12;;1000;500;;0.400
J1;519;30;108.1;2.314;1.858
;;108.1;211.3;2.645;2.356
;;211.3;232.2;3.34;2.212
J2;496.4;232.2;343.3;3.540;2.835
J3;96.87;226.2;228.7;13.076;11.971
;;228.7;231.8;15.808;11.075
CU4;;20;25;;13.500
CU5;;124;125;;21.600
CU6;;174;175;;21.600
"""
# The heat loads of its Table 17, MJ/h.
TABLE_17 = (
    "158 835.9;6903.1;17 173.8;1191.5;3018.8;2356.9;1065.0;45 024.5;101 545.2;"
    "3838.9;56 093.6;5930.9;58 042.3;36 903.2;36 917.4;67 053.1;7913.8;135 298.7"
)


@pytest.mark.parametrize(
    ("unit", "ours", "typed", "expected"),
    [
        ("°F", "°C", 212, 100),
        ("deg F", "°C", -40, -40),
        ("K", "°C", 373.15, 100),
        ("MW", "kW", 2, 2000),
        ("mw", "kW", 2, 2000),
        ("MJ/h", "kW", 3.6, 1),
        ("MMBtu/hr", "kW", 1, 293.07107),
        ("MM Btu/h", "kW", 1, 293.07107),
        ("Gcal/h", "kW", 1, 1163),
        ("t/h", "kg/s", 36, 10),
        ("lb/h", "kg/s", 3600, 0.45359237),
        ("ft²", "m²", 100, 9.290304),
        ("sq ft", "m²", 100, 9.290304),
        ("Btu/h·ft²·°F", "kW/m²·K", 1000, 5.678263),
        ("W/m2K", "kW/m²·K", 500, 0.5),
        ("kcal/(h m2 C)", "kW/m²·K", 1000, 1.163),
        ("(MMBtu/h)/°F", "kW/K", 1, 527.52793),
        ("Btu/lb-F", "kJ/kg·K", 1, 4.1868),
        ("m²K/W", "m²·K/kW", 0.0002, 0.2),
        ("k$/MW-year", "$/kW·yr", 80, 80),
        ("$/(MJ/h)/yr", "$/kW·yr", 10, 36),
        ("%", "", 20, 0.2),
    ],
)
def test_conversions(unit, ours, typed, expected):
    assert conversion(unit, ours)(typed) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "ours"),
    [
        ("MBtu/h", "kW"),
        ("kWh", "kW"),
        ("m3/h", "kg/s"),
        ("$/kW", "$/kW·yr"),
        ("$/t", "$/kW·yr"),
        ("$/yr", "$/kW·yr"),
    ],
)
def test_an_unclear_or_unfit_unit_is_refused(unit, ours):
    with pytest.raises(ValueError, match=r"not a known unit|can't be converted"):
        conversion(unit, ours)


@pytest.mark.parametrize(
    ("unit", "typed"), [("$/MWh", 36), ("USD per GJ", 10), ("$/MMBtu", 10.55056), ("cent/kWh", 3.6)]
)
def test_energy_prices_need_operating_hours(tmp_path, unit, typed):
    utilities = (
        f"utility,kind,t_in_c,t_out_c,h_kw_m2k,Price ({unit}),CO2 (kg/MWh)\n"
        f"HU,hot,300,300,2,{typed},200\nCU,cold,10,20,2,10 $/kW-yr,\n"
    )
    case = load(tmp_path, {"economics.operating_hours": 8000}, utilities=utilities)
    assert [u.price_per_kw_yr for u in case.utilities.values()] == pytest.approx([288, 10], rel=1e-6)
    assert case.utilities["HU"].co2_t_per_kw_yr == pytest.approx(1.6)
    fault = the_fault(tmp_path, {"emissions.HU": 0}, utilities=utilities)
    assert "row 2, column Price" in fault and "economics.operating_hours" in fault


def test_a_unit_that_is_assumed_is_stated(tmp_path):
    case = load(tmp_path, streams="Stream,Ts,Tt,CP,h\n" + STREAMS.partition("\n")[2])
    assert case.streams["H"].duty_kw == 1000
    assert "Ts in °C, Tt in °C, CP in kW/K, h in kW/m²·K" in case.warnings[0]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Stream,Ts (°F),Tt,CP (kW/K),h (kW/m2K)\nH,200,100,10,2", "column Tt: its unit is not given"),
        (
            "Stream,Ts (C),Tt (C),Flow (kg/s),Cp,h (kW/m2K)\nH,200,100,4,2.5,2",
            "column Cp: its unit is not given",
        ),
        ("Stream,Ts (C),Tt (C),CP (furlongs),h (kW/m2K)\nH,200,100,10,2", "not a known unit"),
        (
            "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\n,°F,°C,,\nH,200,100,10,2",
            "header says °C and the units row °F",
        ),
    ],
)
def test_a_unit_in_doubt_is_not_guessed(tmp_path, table, cause):
    assert cause in the_fault(tmp_path, streams=table)


def retype(path, **columns):
    """`columns` maps a clean header to the new one and what to do with its numbers."""
    header, *rows = csv.reader(path.read_text().splitlines())
    changes = [columns.get(key, (key, None)) for key in header]
    rows = [
        [f"{f(float(v)):.8g}" if f else v for v, (_, f) in zip(row, changes, strict=True)] for row in rows
    ]
    path.write_text("\n".join(map(",".join, [[title for title, _ in changes], *rows])), encoding="utf-8")


def check_figures(folder, overrides=None):
    check = check_case(load_case(folder, overrides))
    targets, today = check.targets, check.today
    return [
        today.figures.utility_cost,
        today.figures.hot_utility_kw,
        today.figures.cold_utility_kw,
        targets.cascade.hot_utility_kw,
        targets.cascade.cold_utility_kw,
        *targets.cascade.pinches_shifted_c,
        targets.utilities.cost,
        *(rated.area_m2 for rated in today.rating.exchangers.values()),
    ]


def test_the_crude_unit_in_us_units(tmp_path):
    folder = shipped("crude_unit", tmp_path)
    shared = {
        "t_in_c": ("Supply Temp (°F)", lambda t: t * 1.8 + 32),
        "t_out_c": ("Target Temp (°F)", lambda t: t * 1.8 + 32),
        "h_kw_m2k": ("HTC (Btu/h·ft²·°F)", lambda h: h / KW_PER_BTU_H * M2_PER_FT2 / 1.8),
    }
    retype(
        folder / "streams.csv", **shared, cp_kw_k=("FCp (MMBtu/h·°F)", lambda cp: cp / KW_PER_BTU_H / 1.8e6)
    )
    price = ("Price ($/MMBtu)", lambda price: price * KW_PER_BTU_H * 1e6 / 8400)
    retype(folder / "utilities.csv", **shared, price_per_kw_yr=price)
    retype(
        folder / "exchangers.csv",
        duty_kw=("Q (MMBtu/h)", lambda kw: kw / KW_PER_BTU_H / 1e6),
        area_m2=("Area (ft²)", lambda m2: m2 / M2_PER_FT2),
    )
    overrides = {"economics.operating_hours": 8400}
    assert check_figures(folder, overrides) == pytest.approx(check_figures(CASES / "crude_unit"), rel=1e-4)
    assert load_case(folder, overrides).hardware["E1"].area_m2 == pytest.approx(4303.2)


def as_printed(tmp_path, table_16):
    folder = shipped("crude_unit", tmp_path)
    (folder / "streams.csv").write_text(table_16, encoding="utf-8")
    rows = [line.split(",") for line in (folder / "utilities.csv").read_text().splitlines()]
    (folder / "utilities.csv").write_text("\n".join(f"{row[0]},{row[-1]}" for row in rows))
    rows = [line.split(",") for line in (folder / "exchangers.csv").read_text().splitlines()]
    loads = ["heat load (MJ/h)", *TABLE_17.split(";")]
    text = "\n".join(",".join([*row[:3], load, *row[4:]]) for row, load in zip(rows, loads, strict=True))
    (folder / "exchangers.csv").write_text(text)
    return folder


def test_the_crude_unit_in_the_papers_units(tmp_path):
    folder = as_printed(tmp_path, TABLE_16.replace("2.573", "2.65643"))
    assert check_figures(folder) == pytest.approx(check_figures(CASES / "crude_unit"), rel=1e-4)
    assert "ton is taken as 1,000 kg" in load_case(folder).warnings[0]


def test_the_papers_misprint_is_found(tmp_path):
    with pytest.raises(InputError) as caught:
        load_case(as_printed(tmp_path, TABLE_16))
    (fault,) = caught.value.faults
    assert "streams.csv, row 5: the exchangers on I3 take 918 kW more" in fault
