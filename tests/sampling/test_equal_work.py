"""Ladders whose temperatures do equal work between swaps, and not equal numbers of sweeps."""

import h5py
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
from hpcpimc.sampling.walker import Walker
from hpcpimc.sampling.world import World
from tests.exact import trapped_gas
from tests.systems import (
    DEVIATIONS,
    assert_agrees,
    assert_curve_agrees,
    discretised,
    ideal_gas,
    read_request,
)

TEMPERATURES = [0.9, 1.3]


def bosons(sweeps):
    run = {"equilibration": 1000, "sweeps": sweeps, "seed": 1}
    path = {"action": "primitive", "slices": 3}
    return ideal_gas(4, temperatures=TEMPERATURES, path=path, run=run, measure=["cycles"])


@pytest.fixture
def mostly_busy(monkeypatch):
    """As if the cold worm took several sweeps' time to tie a cycle, with a swap at each sweep."""
    sample = Walker.sample

    def sample_with_costly_cycles(walker, first, last):
        def make(sweeps):
            state = walker.temperature_state
            walker.sampler.sample(sweeps, 1, state.sums, state.products)
            walker.pace._worm.work += 200 * (walker.level == 0 and walker.paths.links()[-1, 0] != 0)

        walker.pace.sample = lambda _, *span: pace.EqualWork.sample(walker.pace, make, *span)
        sample(walker, first, last)

    monkeypatch.setattr(Walker, "sample", sample_with_costly_cycles)
    monkeypatch.setattr(BalancedLadder, "interval", 1)


def assert_exact(results):
    for at in results.results:
        answer = trapped_gas(4, 1, at.temperature, "bose", **discretised("primitive", 3))
        assert_agrees(at.observables, answer, energy=0.1, exchange_fraction=0.01)
        assert_curve_agrees(at.curves["cycles"], answer.cycles, 0.01)


def test_cycles_are_exact():
    assert_exact(hpcpimc.run(bosons(70_000)))


@pytest.mark.slow
def test_cycles_are_exact_when_walkers_are_mostly_busy(mostly_busy):
    assert_exact(hpcpimc.run(bosons(70_000)))


@pytest.mark.slow
def test_swapping_a_busy_walker_is_caught(mostly_busy, monkeypatch):
    monkeypatch.setattr(pace.EqualWork, "is_busy", lambda *_: False)
    monkeypatch.setattr(pace.EqualWork, "report_to", lambda *_: None)
    results = hpcpimc.run(bosons(70_000))
    assert results.results[0].observables["exchange_fraction"].error < 0.01
    cold = results.results[0]
    answer = trapped_gas(4, 1, cold.temperature, "bose", **discretised("primitive", 3))
    found = cold.observables["exchange_fraction"]
    assert abs(found.mean - answer.exchange_fraction) > DEVIATIONS * found.error, found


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


def test_walkers_swap_in_equilibration():
    job = fix_seed_and_replicas(read_request(bosons(10)).job, ranks=1)
    walkers, origins = RankWalkers(Engine(job), range(2), Layout(2, 2, 1), World()), set()
    walkers.begin(None)
    for sweep in range(BalancedLadder.interval, 600, BalancedLadder.interval):
        walkers.advance(sweep)
        origins.add(walkers.walkers[0].origin)
    assert origins == {0, 1}


def test_the_stored_blocks_and_times_are_those_of_a_run_without_weights(tmp_path):
    """The hot gas makes several sweeps for each of the cold one's, and they vary by block."""
    job = ideal_gas(12, temperatures=[1, 20], measure=["cycles"], run={"sweeps": 4000, "seed": 1})
    job["run"]["equilibration"] = 400
    results = hpcpimc.run(job, tmp_path)
    plain = hpcpimc.run(job | {"sampling": {"equal_work": False}})
    with h5py.File(tmp_path / "results.h5") as file:
        blocks, cycles = file["scalars/potential_energy"][0], file["curves/cycles"][0]
        weights = file["weighted/scalars/weight"][0]
    assert weights[0].std() > 0.05
    assert cycles.sum(axis=-1) == pytest.approx(1)
    for at, own in zip(results.results, blocks, strict=True):
        found, merged = at.observables["potential_energy"], own.reshape(50, -1).mean(axis=1)
        assert own.mean() == pytest.approx(found.mean)
        assert merged.std() / 7 == pytest.approx(found.error, rel=0.4)
    hot, plain_hot = (each.results[1].observables["potential_energy"] for each in (results, plain))
    assert hot.error < 0.9 * plain_hot.error
    assert hot.tau_int / plain_hot.tau_int == pytest.approx(
        (hot.error / plain_hot.error) ** 2, rel=0.15
    )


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
