"""The bundled boxes, mixtures and own potentials that have an exact answer."""

from math import hypot
from types import SimpleNamespace

import numpy as np
import pytest

from tests.exact import hard_rods, periodic_gas, trapped_gas, unequal_pair
from tests.systems import JOBS, assert_agrees, boxed, bundled, discretised, ideal_gas, of_species
from validation.tables import estimate, row


def check(label, observables, exact, **largest_errors):
    for name in largest_errors:
        answer = getattr(exact, name, None)
        answer = exact.energy - exact.potential_energy if answer is None else answer
        row(label, name, f"{answer:.5f}", estimate(observables[name]))
    assert_agrees(observables, exact, **largest_errors)


def test_ideal_bosons_in_a_box(simulate_alone):
    check(
        "ideal-box",
        simulate_alone(bundled("ideal-box", 500_000, measure=None)).results[0].observables,
        periodic_gas(8, [4, 4, 4], 0.8, "bose"),
        energy=0.012,
        heat_capacity=0.08,
        superfluid_fraction=0.002,
        condensate_fraction=0.004,
        pressure=0.00013,
    )


def test_two_ideal_bose_species(simulate_alone):
    observables = simulate_alone(bundled("ideal-mixture", 300_000)).results[0].observables
    gases = {
        name: trapped_gas(count, 1, 0.8, "bose", **discretised("chin", 4), lam=0.5 / mass)
        for name, count, mass in [("light", 5, 1), ("heavy", 3, 3)]
    }
    names = ("energy", "heat_capacity")
    whole = SimpleNamespace(**{n: sum(getattr(gas, n) for gas in gases.values()) for n in names})
    check("ideal-mixture", observables, whole, energy=0.025, heat_capacity=0.2)
    for name, gas in gases.items():
        own = of_species(observables, name)
        check(name, own, gas, kinetic_energy=0.009, superfluid_fraction=0.0023)


def test_unequal_pair(simulate_alone):
    observables = simulate_alone(bundled("unequal-pair", 500_000)).results[0].observables
    exact = unequal_pair(lambda r: -4 * np.exp(-(r**2)), (0.5, 0.125), 1, 0.7)
    check("unequal-pair", observables, exact, energy=0.009, heat_capacity=0.07)
    for name, kinetic in zip(("light", "heavy"), exact.kinetic_energies, strict=True):
        own = SimpleNamespace(energy=kinetic, potential_energy=0)
        check(name, of_species(observables, name), own, kinetic_energy=0.001)


def test_hydrogen_atom(simulate_alone):
    observables = simulate_alone(bundled("hydrogen-atom", 200_000)).results[0].observables
    exact = SimpleNamespace(energy=-0.5, potential_energy=-1, mean_square_radius=3)
    check("hydrogen-atom", observables, exact, energy=0.0009, potential_energy=0.003)
    assert observables["energy"].mean == pytest.approx(-0.5, abs=0.002)


def test_hard_spheres(simulate_alone):
    job = ideal_gas(2, temperatures=0.7, path={}, run={"sweeps": 200_000, "seed": 1})
    job["system"]["pair_potential"] = {"type": "hard-sphere", "diameter": 0.8}
    exact = unequal_pair(None, (0.5, 0.5), 1, 0.7, hard_core=0.8, statistics="bose")
    check("hard spheres", simulate_alone(job).results[0].observables, exact, energy=0.013)


def test_hard_rods(simulate_alone):
    job = boxed(3, [5], temperatures=0.7, run={"sweeps": 300_000, "seed": 1})
    job["system"]["pair_potential"] = {"type": "hard-sphere", "diameter": 0.5}
    observables, exact = simulate_alone(job).results[0].observables, hard_rods(3, 5, 0.5, 0.7)
    check("hard rods", observables, exact, energy=0.013, pressure=0.007, superfluid_fraction=0.03)


def test_a_table_gives_the_results_of_the_built_in_potential(simulate_alone):
    job = bundled("he4-table", 30_000)
    job["system"]["pair_potential"]["file"] = str(JOBS / "aziz-1979.dat")
    table = simulate_alone(job).results[0].observables
    job["system"]["pair_potential"], job["run"]["seed"] = "aziz-1979", 2
    built_in = simulate_alone(job).results[0].observables
    for name, largest in {
        "energy": 0.1,
        "potential_energy": 0.3,
        "superfluid_fraction": 0.02,
    }.items():
        row("he4-table", name, estimate(built_in[name]), estimate(table[name]))
        error = hypot(table[name].error, built_in[name].error)
        assert error < 1.5 * largest
        assert abs(table[name].mean - built_in[name].mean) < 4 * error
