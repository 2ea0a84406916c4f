"""Each move alone, against the exact answer of the same discretisation."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.sampling import walker
from hpcpimc.sampling.moves.shift import Leap
from tests.exact import one_particle, trapped_gas
from tests.systems import ANHARMONIC, BEAD_MOVES, assert_agrees, discretised, ideal_gas, on_line


@pytest.mark.parametrize("move", BEAD_MOVES)
@pytest.mark.parametrize(("action", "slices"), [("primitive", 13), ("chin", 4)])
def test_anharmonic_oscillator(move, action, slices):
    path, sampling = {"action": action, "slices": slices}, {"moves": [move]}
    sweeps = {"local": 60_000, "multigrid-w": 15_000}.get(move, 30_000)
    job = on_line(ANHARMONIC, 0.3, sweeps, path=path, sampling=sampling)
    (results,) = hpcpimc.run(job).results
    assert list(results.moves) == [move]
    potential = np.polynomial.Polynomial(ANHARMONIC)
    exact = one_particle(potential, 0.3, **discretised(action, slices), extent=4, points=120)
    assert_agrees(results.observables, exact, energy_thermodynamic=0.017, mean_square_radius=0.004)


@pytest.mark.parametrize("move", ["local", "bisection", "multigrid-v"])
def test_bosons_with_the_worm(move):
    job = ideal_gas(3, dimensions=2, temperatures=0.7, path={"action": "primitive", "slices": 7})
    job |= {"sampling": {"moves": [move, "worm"]}, "run": {"sweeps": 20_000, "seed": 1}}
    exact = trapped_gas(3, 1, 0.7, "bose", 2, **discretised("primitive", 7))
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, exact, energy=0.06, exchange_fraction=0.02)


def test_leaps_do_not_favour_the_particles_that_they_pick(monkeypatch):
    """They alone move a classical gas, with a step that now and then reaches its middle."""
    monkeypatch.setattr(walker, "moves_of", lambda job: {"leap": Leap(job, 0)})
    job = ideal_gas(3, "boltzmann", path={"action": "primitive", "slices": 1})
    observables = hpcpimc.run(job | {"run": {"sweeps": 300_000, "seed": 1}}).results[0].observables
    exact = trapped_gas(3, 1, 1, "boltzmann", **discretised("primitive", 1))
    assert_agrees(observables, exact, mean_square_radius=0.08)
