"""Ladders whose temperatures do equal work between swaps, and not equal numbers of sweeps."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling import pace
from hpcpimc.sampling.balanced_ladder import BalancedLadder
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.layout import Layout
from hpcpimc.sampling.rank_walkers import RankWalkers
from hpcpimc.sampling.stopwatch import Stopwatch
from hpcpimc.sampling.world import World
from tests.exact import trapped_gas
from tests.systems import assert_agrees, assert_curve_agrees, discretised, ideal_gas, read_request

TEMPERATURES = [0.9, 1.3]


def bosons(sweeps):
    run = {"equilibration": 1000, "sweeps": sweeps, "seed": 1}
    path = {"action": "primitive", "slices": 3}
    return ideal_gas(4, temperatures=TEMPERATURES, path=path, run=run, measure=["cycles"])


@pytest.fixture
def mostly_busy(monkeypatch):
    """As if the worm were most of the work, with a swap after almost every sweep."""
    monkeypatch.setattr(pace, "STEADY_WORK", 0.1)
    monkeypatch.setattr(pace, "FREE_SHARE", 0.2)
    monkeypatch.setattr(BalancedLadder, "interval", 1)


def assert_exact(results):
    for at in results.results:
        answer = trapped_gas(4, 1, at.temperature, "bose", **discretised("primitive", 3))
        assert_agrees(at.observables, answer, energy=0.04, exchange_fraction=0.005)
        assert_curve_agrees(at.curves["cycles"], answer.cycles, 0.005)


@pytest.mark.slow
def test_cycles_are_exact_when_walkers_are_mostly_busy(mostly_busy):
    assert_exact(hpcpimc.run(bosons(100_000)))


@pytest.mark.slow
def test_swapping_a_busy_walker_is_caught(mostly_busy, monkeypatch):
    monkeypatch.setattr(pace.EqualWork, "is_busy", lambda *_: False)
    monkeypatch.setattr(pace.EqualWork, "report_to", lambda *_: None)
    results = hpcpimc.run(bosons(100_000))
    assert results.results[0].observables["exchange_fraction"].error < 0.005
    with pytest.raises(AssertionError):
        assert_exact(results)


def test_temperatures_do_the_same_work():
    """The worm of the cold gas has far more to do, so that one makes fewer sweeps."""
    job = ideal_gas(24, temperatures=[1, 20], run={"equilibration": 600, "seed": 1})
    job = fix_seed_and_replicas(read_request(job).job, ranks=1)
    walkers = RankWalkers(Engine(job), range(2), Layout(2, 2, 1), World())
    walkers.begin(None)
    walkers.advance(1600)
    weight = list(walkers.walkers[0].engine.measurements.columns["scalars"]).index("weight")
    cold, hot = walkers.take_blocks()["scalars/sums"][..., weight].sum(axis=1)
    work = [each.pace.mean_work for each in walkers.walkers]
    assert hot > 1.5 * cold
    assert cold * work[0] == pytest.approx(hot * work[1], rel=0.25)


@pytest.mark.parametrize("equal_work", [True, False])
def test_balance_is_the_replay_of_the_walkers_times(equal_work, monkeypatch):
    """By a clock on which one walker takes twice as long as the other for everything."""
    job = ideal_gas(2, "boltzmann", temperatures=[1, 1.1], sampling={"equal_work": equal_work})
    rates = {}

    def leave(self, *_):
        self.work, self._began = self.work + rates.setdefault(self, 1 + len(rates)), None

    monkeypatch.setattr(Stopwatch, "__exit__", leave)
    monkeypatch.setattr(Stopwatch, "_running", lambda _: 0)
    results = hpcpimc.run(job | {"run": {"equilibration": 100, "sweeps": 500, "seed": 1}})
    assert results.balance == pytest.approx(0.75, abs=0.01)


def test_the_walk_follows_the_paths():
    results = hpcpimc.run(bosons(2000))
    walk = results.diagnostics.walk.values
    assert np.array_equal(np.sort(walk, axis=0).T, np.tile(TEMPERATURES, (walk.shape[1], 1)))
    assert np.count_nonzero(np.diff(walk[0])) > 5


@pytest.mark.parametrize(("ranks", "replicas"), [(1, 1), (24, 1), (256, 10), (264, 11)])
def test_default_replicas_leave_ranks_spare_before_they_double_one(ranks, replicas):
    job = read_request(ideal_gas(temperatures={"from": 1, "to": 2, "count": 24})).job
    layout = Layout(fix_seed_and_replicas(job, ranks).walkers, 24, ranks)
    assert layout.walkers == 24 * replicas
    assert layout.efficiency > 0.9
