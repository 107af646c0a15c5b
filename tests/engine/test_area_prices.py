"""Area that costs far more in a new shell than inside an existing one."""

import pytest

from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from tests.plants import CASES


@pytest.mark.parametrize("seed", [0, 2])
def test_dear_new_area_does_not_hide_a_network_that_needs_none(seed):
    # Table 9 of Nguyen et al. (2010). Without a split, the best that is known nets 38,775 $/yr.
    settings = {"costs.new_area_per_m2": 8570, "solver.seed": seed}
    case = with_settings(load_case(CASES / "five_stream"), settings)
    assert solve_case(case).networks[0].figures.net_saving > 44_867
