"""Case folders typed out in a test."""

import shutil

import pytest

from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from tests.plants import CASES

FAULTS = CASES.parents[1] / "tests" / "faults"
# H gives 1,000 kW and C takes 1,200. With h = 2 on every side, U is 1 kW/m2K.
STREAMS = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\nH,200,100,10,2\nC,50,170,10,2\n"
UTILITIES = "utility,kind,t_in_c,t_out_c,h_kw_m2k,price_per_kw_yr\nHU,hot,300,300,2,100\nCU,cold,10,20,2,10\n"
EXCHANGERS = (
    "exchanger,hot,cold,duty_kw,area_m2,hot_order,cold_order\n"
    "E1,H,C,500,5,1,1\nE2,H,CU,500,4.5,2,\nE3,HU,C,700,4.3,,2\n"
)
SETTINGS = "dt_min: 10\ncosts: {new_unit: 1000, new_area_per_m2: 100}\n"


def write(folder, streams=STREAMS, utilities=UTILITIES, exchangers=EXCHANGERS, settings=SETTINGS, pipes=None):
    """Each file is text, bytes, or None to leave it out."""
    files = {
        "streams.csv": streams,
        "utilities.csv": utilities,
        "exchangers.csv": exchangers,
        "pipes.csv": pipes,
        "case.yaml": settings,
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def load(folder, overrides=None, **files):
    return load_case(write(folder, **files), overrides)


def faults(folder, overrides=None, **files):
    with pytest.raises(InputError) as caught:
        load(folder, overrides, **files)
    return caught.value.faults


def the_fault(folder, overrides=None, **files):
    (fault,) = faults(folder, overrides, **files)
    return fault


def shipped(name, tmp_path):
    return shutil.copytree(CASES / name, tmp_path / name)


def duties(case):
    return {exchanger.name: exchanger.duty_kw for exchanger in case.today.exchangers}


def plant_of(case):
    return case.streams, case.utilities, case.today, case.hardware
