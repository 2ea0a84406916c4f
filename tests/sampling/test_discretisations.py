"""Fourier paths and the line average, with and without partial averaging."""

import numpy as np
import pytest

import hpcpimc
from tests.exact import fourier_gas, line_averaged, periodic_gas, trapped_gas, unequal_pair
from tests.systems import (
    ANHARMONIC,
    assert_agrees,
    assert_curve_agrees,
    bin_means,
    boxed,
    ideal_gas,
    on_line,
)


@pytest.mark.parametrize("averaged", [False, True])
def test_line_average(averaged):
    path = {"action": "line-average", "slices": 8, "partial_averaging": averaged}
    observables = hpcpimc.run(on_line(ANHARMONIC, 0.3, 30_000, path=path)).results[0].observables
    potential = np.polynomial.Polynomial(ANHARMONIC)
    assert_agrees(
        observables,
        line_averaged(potential, 0.3, 8, averaged=averaged, extent=4),
        energy_thermodynamic=0.01,  # averaging adds 0.2
        energy_virial=0.01,
        potential_energy=0.006,
        heat_capacity=0.07,
    )


def test_the_worm_opens_averaged_lines():
    path = {"action": "line-average", "slices": 10, "partial_averaging": True}
    job = ideal_gas(3, dimensions=1, path=path, run={"sweeps": 30_000, "seed": 1})
    job |= {"measure": ["density_matrix"], "histograms": {"bins": 5, "radius": 1.5}}
    (results,), exact = hpcpimc.run(job).results, trapped_gas(3, 1, 1, "bose", 1)
    assert_agrees(results.observables, exact, energy=0.03, exchange_fraction=0.01)
    curve = results.curves["density_matrix"]
    assert_curve_agrees(curve, bin_means(exact.density_matrix, curve.x, 1), 0.02)


@pytest.mark.parametrize(("statistics", "averaged"), [("bose", False), ("fermi", True)])
def test_tempered_fourier_paths_exchange(statistics, averaged):
    path = {"action": "fourier", "modes": 3, "slices": 7, "partial_averaging": averaged}
    job = ideal_gas(3, statistics, 2, temperatures=[0.9, 1.2], path=path)
    results = hpcpimc.run(job | {"run": {"equilibration": 1000, "sweeps": 30_000, "seed": 1}})
    assert results.round_trips > 50
    for each in results.results:
        exact = fourier_gas(3, statistics, each.temperature, 3, 7, averaged, 2)
        noise = 1 if statistics == "bose" else 2.8
        assert_agrees(
            each.observables,
            exact,
            energy_thermodynamic=0.08 * noise,
            energy_virial=0.07 * noise,
            mean_square_radius=0.035 * noise,
            **{"exchange_fraction": 0.01} if statistics == "bose" else {"sign": 0.02},
        )


def test_averaged_modes_give_the_rotation_and_density_to_second_order():
    path = {"action": "fourier", "modes": 4, "partial_averaging": True}
    job = ideal_gas(1, dimensions=2, temperatures=0.5, path=path, measure=["density"])
    job |= {"histograms": {"bins": 5, "radius": 2}, "run": {"sweeps": 40_000, "seed": 1}}
    (results,), exact = hpcpimc.run(job).results, trapped_gas(1, 1, 0.5, "boltzmann", 2)
    assert_agrees(results.observables, exact, superfluid_fraction=0.008)  # first order: 0.11 off
    curve = results.curves["density"]
    assert_curve_agrees(curve, bin_means(exact.density, curve.x, 2), 0.018)


@pytest.mark.parametrize(("count", "statistics"), [(2, "boltzmann"), (3, "bose")])
def test_fourier_paths_wind_around_a_small_box(count, statistics):
    """Without a potential, one mode is exact."""
    job = boxed(count, [1.8, 2.5], statistics, temperatures=0.9, run={"sweeps": 30_000, "seed": 1})
    job["path"] = {"action": "fourier", "modes": 1}
    exact = periodic_gas(count, [1.8, 2.5], 0.9, statistics)
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, exact, energy=0.03, superfluid_fraction=0.015)


def test_interacting_fourier_bosons():
    path = {"action": "fourier", "modes": 8, "slices": 16, "partial_averaging": True}
    job = ideal_gas(2, temperatures=0.7, path=path, run={"sweeps": 30_000, "seed": 1})
    job["system"]["pair_potential"] = {"type": "expression", "formula": "4 * exp(-r^2)"}
    exact = unequal_pair(lambda r: 4 * np.exp(-(r**2)), (0.5, 0.5), 1, 0.7, statistics="bose")
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, exact, energy=0.03, potential_energy=0.03)
