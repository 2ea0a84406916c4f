"""Two interacting particles against partial waves: exchange and interaction together."""

import numpy as np
import pytest

import hpcpimc
from tests.exact import POTENTIALS, confined_pair, trapped_pair
from tests.systems import (
    PAIRS,
    assert_agrees,
    assert_curve_agrees,
    diffusion,
    discretised,
    trapped_pair_job,
)


@pytest.mark.parametrize(
    ("species", "statistics", "action", "slices", "tempering"),
    [
        ("He4", "bose", "chin", 12, False),
        ("He4", "boltzmann", "primitive", 30, False),
        pytest.param("H2", "bose", "takahashi-imada", 30, True, marks=pytest.mark.slow),
    ],
)
def test_trapped_pair(species, statistics, action, slices, tempering):
    potential, omega, temperature = PAIRS[species]
    job = trapped_pair_job(
        species,
        statistics,
        path={"action": action, "slices": slices},
        run={"sweeps": 150_000, "seed": 1},
    )
    if tempering:
        job["temperatures"] = [temperature, 1.3 * temperature]
    for each in hpcpimc.run(job).results:
        arguments = (POTENTIALS[potential], diffusion(species), omega, each.temperature, statistics)
        scale = each.temperature
        assert_agrees(
            each.observables,
            trapped_pair(*arguments, **discretised(action, slices)),
            energy=0.07 * scale,  # helium's other statistics lies 0.36 away
            energy_thermodynamic=0.11 * scale,
            potential_energy=0.05 * scale,
            kinetic_energy=0.05 * scale,
            heat_capacity=0.45,
            mean_square_radius=0.1 * scale,
            superfluid_fraction=0.011,
            **({"exchange_fraction": 0.01} if statistics == "bose" else {}),
        )


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.slow
def test_free_pair_in_its_confinement(precision):
    job = {
        "system": {
            "particles": [{"species": "He4", "count": 2}],
            "confinement": {"radius": 4, "strength": 10},
        },
        "temperatures": 1,
        "path": {"action": "chin", "slices": 10},
        "sampling": {"precision": precision},
        "run": {"sweeps": 100_000, "seed": 2},
    }
    results = hpcpimc.run(job)
    arguments = (POTENTIALS["aziz-1995"], diffusion("He4"), 4, 10, 20, 1, "bose")
    assert_agrees(
        results.results[0].observables,
        confined_pair(*arguments, **discretised("chin", 10)),
        energy=0.065,
        potential_energy=0.022,
        heat_capacity=0.45,
        mean_square_radius=0.03,
        superfluid_fraction=0.022,
        exchange_fraction=0.015,
    )
    assert any("presses on its confinement" in warning for warning in results.warnings)


@pytest.mark.slow
def test_pair_distribution():
    job = trapped_pair_job(
        measure=["pair_distribution"],
        histograms={"bins": 24, "radius": 12},
        run={"sweeps": 40_000, "seed": 3},
    )
    curve = hpcpimc.run(job).results[0].curves["pair_distribution"]
    exact = trapped_pair(POTENTIALS["aziz-1979"], diffusion("He4"), 2, 1, "bose")
    r = curve.x[:, None] + np.linspace(-0.495, 0.495, 100)
    answer = exact.distance_density(r.ravel()).reshape(r.shape).mean(axis=1)
    assert_curve_agrees(curve, answer, 0.004, where=answer > 0.005)
