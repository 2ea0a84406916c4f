import re

import numpy as np
import pytest

import hpcpimc
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.sampling import walker
from hpcpimc.sampling.layout import Layout
from tests.exact import trapped_gas
from tests.systems import assert_agrees, discretised, ideal_gas


def ladder(temperatures, count=8, slices=4, sweeps=3000, **keys):
    run = {"equilibration": 500, "sweeps": sweeps, "seed": 1}
    return hpcpimc.run(
        ideal_gas(count, temperatures=temperatures, path={"slices": slices}, run=run, **keys)
    )


@pytest.mark.slow
def test_a_gap_is_reported_with_a_ladder_that_closes_it():
    blocked = ladder([1, 8])
    assert blocked.results[0].swap_acceptance < 0.02
    (warning,) = [each for each in blocked.warnings if "gap in the ladder" in each]
    proposed = [float(each) for each in re.search(r"\[(.*)\]", warning)[1].split(",")]
    assert (proposed[0], proposed[-1]) == (1, 8)

    mended = ladder(proposed, sweeps=12_000)  # 3,000 give only one or two round trips
    acceptances = np.array([each.swap_acceptance for each in mended.results[:-1]])
    assert np.all((acceptances > 0.08) & (acceptances < 0.7)), acceptances
    assert mended.round_trips > 0
    assert not any("gap" in each for each in mended.warnings)


@pytest.mark.slow
def test_acceptance_does_not_fall_as_beads_are_added():
    """A plain swap of these 192 beads passes less than once in a million."""
    few, many = (
        ladder([1, 1.3], 2, slices, 20_000).results[0].swap_acceptance for slices in (2, 64)
    )
    assert many > 0.45
    assert many == pytest.approx(few, abs=0.13)  # 500 attempts give each an error of 0.022


def test_tempering_can_be_turned_off():
    results = ladder([1, 1.1], sweeps=200, sampling={"tempering": False})
    assert results.round_trips is None
    assert results.to_dict()["results"][0]["swap_acceptance"] is None


def test_a_broken_swap_is_caught(monkeypatch):
    """The statistical tests have the power to see a wrong acceptance rule."""

    class Careless(Sampler):
        def weigh_stretch(self, beta, *stages):
            return 0 * super().weigh_stretch(beta, *stages)

    monkeypatch.setattr(walker, "Sampler", Careless)
    observables = ladder([0.5, 2], 4, sweeps=40_000).results[0].observables
    assert observables["energy"].error < 0.07
    with pytest.raises(AssertionError):
        exact = trapped_gas(4, 1, 0.5, "bose", **discretised("chin", 4))
        assert_agrees(observables, exact, energy=0.07)


@pytest.mark.parametrize("launched", [1, 2, 3, 5, 7, 12, 40])
def test_layout_deals_each_walker_once_and_evenly(launched):
    layout = Layout(walkers=12, temperatures=4, launched=launched)
    shares = [layout.walkers_of(rank) for rank in range(layout.ranks)]
    assert [each for share in shares for each in share] == list(range(12))
    assert max(map(len, shares)) - min(map(len, shares)) <= 1
    assert all(layout.rank_of(each) == rank for rank, share in enumerate(shares) for each in share)
    assert list(layout.ranks_of_ladder(1)) == sorted({layout.rank_of(each) for each in range(4, 8)})
