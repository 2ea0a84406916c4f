import pytest

import hpcpimc
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.moves import base, staging
from hpcpimc.sampling.tuning import TUNING_SWEEPS
from hpcpimc.sampling.walker import Walker
from tests.systems import boxed, read_request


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
    assert moves["staging"]["acceptance"] == pytest.approx(staging.ACCEPTANCE, abs=0.15)
    assert moves["shift"]["acceptance"] == pytest.approx(base.SHIFT_ACCEPTANCE, abs=0.15)
    assert 0.01 < moves["worm"]["closed_share"] < 0.9
    for move, setting in [("staging", "links"), ("shift", "step"), ("worm", "weight")]:
        assert moves[move][setting] == early[move][setting]


@pytest.mark.parametrize(("statistics", "steps"), [("bose", 5), ("boltzmann", 1)])
def test_the_worm_gets_more_steps_where_many_particles_exchange(statistics, steps):
    job = boxed(24, [5, 5], statistics, temperatures=0.5, path={"slices": 1})
    walker = Walker(
        Engine(fix_seed_and_replicas(read_request(job | {"run": {"seed": 1}}).job, ranks=1)), 0
    )
    walker.begin(None)
    for done in range(TUNING_SWEEPS, 1001, TUNING_SWEEPS):
        walker.sampler.equilibrate(TUNING_SWEEPS)
        walker.tune(done)
    walker.sampler.equilibrate(500)
    made = sum(
        walker.temperature_state.fields[f"moves/worm/{state}_steps"] for state in ("open", "closed")
    )
    assert made / 500 == pytest.approx(steps * 24, rel=0.35)
