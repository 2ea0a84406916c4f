"""A rare second state: when it is left out, allowed for in the error bars, or flagged."""

from operator import itemgetter

import numpy as np
import pytest

from hpcpimc.analysis.observables import flag
from hpcpimc.error_bars.samples import Samples
from hpcpimc.observables.base import Findings
from hpcpimc.observables.rare_state import allowing_for_it, is_one_negligible
from hpcpimc.observables.states import States
from hpcpimc.observables.switches import RARE_SWITCH
from hpcpimc.sampling.two_states import NODES
from tests.systems import cluster, read_request


@pytest.mark.parametrize(
    ("searched", "lift", "share", "stuck", "switches", "negligible"),
    [
        (0.2, 4.6, 1e-4, 0, 0, True),
        (0.01, 0, 0, 0, 0, True),
        (0.2, 0, 0, 0, 0, False),
        (0.2, 4.6, 0.01, 0, 0, False),
        (0.2, 4.6, 6e-4, 0, 0, False),  # it might move the fluidity by more than an error
        (0.2, 4.6, 0, 1, 0, False),
        (0.2, 4.6, 1e-4, 2, 2, True),
        (0.03, 8, 2e-5, 0, [[1], [0]], False),  # a run of (H2)26, whose liquid has about 0.4%
    ],
)
@pytest.mark.parametrize("rare", ["solid", "liquid"])
def test_a_state_is_negligible_only_if_it_was_left_and_is_rare(
    searched, lift, share, stuck, switches, negligible, rare
):
    """Over 200,000 sweeps, whose fluidity has an error of 0.002. So many replicas were `stuck`."""
    side, shape = (NODES < 0.8) == (rare == "solid"), (2, 1, 100)
    ends = np.full((2, 1, 2), 1.0 if rare == "solid" else 0.6)
    ends[:stuck, 0, 0] = 0.6 if rare == "solid" else 1.0
    seen = np.where(side, searched / side.sum(), (1 - searched) / np.sum(~side))
    arrays = {
        "block_sweeps/scalars": np.full(100, 1000),
        "scalars/fluidity": np.random.default_rng(1).normal(1, 0.028, shape),
        "scalars/solid_fraction": np.full(shape, share if rare == "solid" else 1 - share),
        "products": np.ones((2, 1, 2, 2)),
        "states/marks": np.array([[[0.6, 0.8, 1.0]]]),
        "states/heights": -lift * side[None, None],
        "states/switches": np.full((2, 1), switches),
        "search/seen": 2e4 * seen[None, None],
        "search/lowest": ends - 0.05,
        "search/highest": ends + 0.05,
    }
    samples = Samples(arrays, ["fluidity", "solid_fraction"], 0)
    assert is_one_negligible(read_request(cluster("H2", 18)).job, samples) == negligible


def visited(lift, switches=4, stuck=0):
    """A solid that is liquid in 40 of its 400 blocks, in two visits, under a weight of that `lift`.

    Its fluidity is then higher by 0.6, its `bound` by 5, and its `free` not at all.
    """
    liquid = np.zeros((2, 1, 200))
    liquid[:, :, 90:110] = 1
    weight, noise = np.exp(-lift * liquid), np.random.default_rng(1).normal(size=(3, 2, 1, 200))
    scalars = {
        "weight": 1,
        "solid_fraction": 1 - liquid,
        "fluidity": 0.6 + 0.6 * liquid + 0.02 * noise[0],
        "bound": 5 * liquid + 0.1 * noise[1],
        "free": noise[2],
    }
    stored = np.array([weight * each for each in scalars.values()])
    lowest = np.full((2, 1, 2), 0.6)
    lowest[:stuck, 0, 0] = 1.2
    arrays = {f"scalars/{name}": each for name, each in zip(scalars, stored, strict=True)} | {
        "block_sweeps/scalars": np.full(200, 50),
        "products": np.einsum("artn,brtn->rtab", stored, stored) / 200,
        "states/marks": np.array([[[0.6, 0.9, 1.2]]]),
        "states/heights": -lift * (NODES > 0.9)[None, None],
        "states/switches": np.array([[switches], [0]]),
        "search/seen": np.where(NODES < 1.8, 100.0, 0)[None, None],
        "search/lowest": lowest,
        "search/highest": lowest + 0.6,
    }
    samples, job = Samples(arrays, scalars, 0), read_request(cluster("H2", 26)).job
    formulas = {name: itemgetter(name) for name in list(scalars)[1:]}
    estimates = {name: samples.estimate(each, 4) for name, each in formulas.items()}
    found = Findings(job, 1, samples, formulas, 4, estimates, [])
    flag(estimates, RARE_SWITCH.problem, RARE_SWITCH.affects(found))
    return found


def test_error_bars_span_the_limit_of_a_rare_state():
    """The share is 0.55%. Its limit is ten times that, and 3 x 0.5 x e^-3 x 4,000 / 20,000.

    The last is over the mean weight, which is 0.9 of the solid's.
    """
    found, limit = visited(lift=3), 0.055 + 0.015 / 0.9
    plain, widened = dict(found.observables), allowing_for_it(found)
    assert not any(each.reliable for each in plain.values())
    assert all(each.reliable for each in widened.values())
    for name, apart in [("solid_fraction", 1), ("fluidity", 0.6), ("bound", 5)]:
        assert widened[name].mean == plain[name].mean
        assert widened[name].error == pytest.approx(apart * limit / 3, rel=0.05)
    assert widened["free"].error == pytest.approx(plain["free"].error, rel=0.05)
    assert [code for code, _ in States(found.job).warnings([found])] == ["states-not-met"]
    found.observables.update(widened)
    ((code, text),) = States(found.job).warnings([found])
    assert code == "rare-state" and "a liquid for probably under 7.2%" in text


@pytest.mark.parametrize(
    "given", [{"lift": 1.5}, {"lift": 3, "switches": 1}, {"lift": 3, "switches": 3, "stuck": 1}]
)
def test_a_state_that_may_be_common_stays_flagged(given):
    assert not allowing_for_it(visited(**given))


def test_a_state_that_lies_in_few_blocks_is_flagged_however_many_the_switches():
    found = visited(lift=0, switches=60)
    names = "energy_solid", "energy_liquid"
    found.observables.update(dict.fromkeys(names, found.observables["free"]))
    flagged = RARE_SWITCH.affects(found)
    assert "energy_liquid" in flagged and "free" in flagged and "energy_solid" not in flagged


def test_a_heat_capacity_is_widened_by_the_gap_between_the_states():
    """A share p of a state that lies 5 higher adds 25 p (1 - p) to the variance."""
    samples = visited(lift=3).samples
    visits, share = samples.stored("solid_fraction") == 0, 1 - samples.means["solid_fraction"]

    def variance(means):
        return 25 * means["solid_fraction"] * (1 - means["solid_fraction"])

    more = 0.1 + 0.9 * share
    assert samples.value_with_more(visits, 0.1, variance) == pytest.approx(25 * more * (1 - more))
