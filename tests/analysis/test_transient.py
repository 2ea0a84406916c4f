"""Finding and dropping a start that is out of equilibrium."""

from dataclasses import replace

import numpy as np
import pytest

import hpcpimc
from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.transient import length_of_transient
from hpcpimc.storage.directory import RunDirectory
from tests.analysis.test_blocking import autoregressive
from tests.exact import trapped_gas
from tests.systems import assert_agrees, discretised, ideal_gas

BLOCKS = np.arange(400)


@pytest.mark.parametrize("tau", [0.5, 3])
@pytest.mark.parametrize("replicas", [1, 4])
def test_a_steady_series_keeps_its_start(tau, replicas):
    found = [length_of_transient(autoregressive(tau, (replicas, 400), n)) for n in range(100)]
    assert np.count_nonzero(found) <= 1


@pytest.mark.parametrize("wild", [0, 1e6])
@pytest.mark.parametrize("time", [2, 15])
def test_what_remains_of_a_transient_is_less_than_the_error(time, wild):
    transient = 10 * np.exp(-BLOCKS / time) + wild * (BLOCKS == 0)
    cuts = [length_of_transient(autoregressive(1, (1, 400), n) + transient) for n in range(40)]
    biases = [transient[cut:].mean() / np.sqrt(2 / (400 - cut)) for cut in cuts]
    assert np.mean(biases) < 0.3
    assert np.median(cuts) < 8 * time


def test_rare_events_are_no_transient():
    random = np.random.default_rng(1)
    events = (random.exponential(size=(1, 400)) * (random.random(400) < 0.08) for _ in range(200))
    assert not any(map(length_of_transient, events))


def test_one_wild_block_costs_only_a_few():
    noises = (autoregressive(1, (1, 400), n) for n in range(20))
    cuts = [length_of_transient(noise + 1e6 * (BLOCKS == 0)) for noise in noises]
    assert min(cuts) >= 1
    assert np.median(cuts) <= 3


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    run = {"equilibration": 300, "sweeps": 20_000, "seed": 1}
    hpcpimc.run(ideal_gas(measure=["cycles"], run=run), folder)
    return RunDirectory(folder).read()


def spoiled(record, excess):
    """With so much more energy in each block, and with wrong cycles in the first."""
    arrays = {name: array.copy() for name, array in record.arrays.items()}
    for name in ("energy_virial", "energy_thermodynamic", "potential_energy"):
        arrays[f"scalars/{name}"] += excess(np.arange(arrays["block_sweeps/scalars"].size))
    arrays["curves/cycles"][:, :, 0] = 100
    return analyse(replace(record, arrays=arrays))


def test_the_results_leave_out_the_start_and_say_so(record):
    results = spoiled(record, lambda block: 30 * np.exp(-block / 8) + 1e4 * (block == 0))
    (at,) = results.results
    assert 1000 < results.dropped_sweeps < 6000
    assert f"first {results.dropped_sweeps:,} of 20,000" in results.warnings[0]
    assert_agrees(
        at.observables, trapped_gas(3, 1, 1, "bose", **discretised("chin", 4)), energy=0.1
    )
    assert at.curves["cycles"].mean.sum() == pytest.approx(1)
    assert analyse(record).dropped_sweeps == 0


def test_a_long_start_may_be_another_state_and_is_flagged(record):
    results = spoiled(record, lambda block: 30 * (block < 100))
    assert results.dropped_sweeps == 0
    assert "drift" in results.results[0].observables["energy"].problems


@pytest.mark.parametrize("returns", [120, 400])
def test_a_state_that_comes_back_is_no_start(record, returns):
    assert spoiled(record, lambda block: 30 * (block < 20)).dropped_sweeps
    twice = spoiled(record, lambda block: 30 * ((block < 20) | (abs(block - returns) < 10)))
    assert twice.dropped_sweeps == 0


def test_a_slow_mode_marks_an_observable_whose_noise_hides_it(record):
    """It is far above the noise of the radius, and a third of the energy's in a block."""
    arrays = {name: each.copy() for name, each in record.arrays.items()}
    slow = np.sin(np.arange(arrays["block_sweeps/scalars"].size) * 2 * np.pi / 125)
    arrays["scalars/mean_square_radius"] += slow
    for name in ("energy_virial", "energy_thermodynamic"):
        arrays[f"scalars/{name}"] += 0.45 * arrays["scalars/energy_virial"].std() * slow
    found = analyse(replace(record, arrays=arrays)).results[0].observables
    assert "no plateau" in found["energy"].problems
    assert analyse(record).results[0].observables["energy"].reliable
