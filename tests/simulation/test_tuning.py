import pytest

import hpcpimc
from hpcpimc.simulation import tuning


def hydrogen(sweeps):
    return {
        "system": {"particles": [{"species": "H2", "count": 6}]},
        "temperatures": 3,
        "path": {"action": "chin", "slices": 20},
        "run": {"equilibration": 3000, "sweeps": sweeps, "seed": 1},
    }


def test_moves_reach_their_targets_and_then_stay_fixed(tmp_path):
    early = hpcpimc.run(hydrogen(10), tmp_path).results[0].moves
    moves = hpcpimc.run(hydrogen(5000), tmp_path).results[0].moves
    assert moves["staging"]["acceptance"] == pytest.approx(tuning.STAGING_ACCEPTANCE, abs=0.15)
    assert moves["shift"]["acceptance"] == pytest.approx(tuning.SHIFT_ACCEPTANCE, abs=0.15)
    assert 0.01 < moves["worm"]["closed_share"] < 0.9
    for move, setting in [("staging", "links"), ("shift", "step"), ("worm", "weight")]:
        assert moves[move][setting] == early[move][setting]
