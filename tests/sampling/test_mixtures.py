"""Several species, against the recursion for each and an exactly solved unequal pair."""

from types import SimpleNamespace

import numpy as np
import pytest

import hpcpimc
from tests.exact import periodic_gas, trapped_gas, unequal_pair
from tests.systems import assert_agrees, assert_curve_agrees, bundled, discretised, of_species


def test_two_ideal_bose_species():
    (results,) = hpcpimc.run(bundled("ideal-mixture", sweeps=30_000)).results
    gases = {
        name: trapped_gas(count, 1, 0.8, "bose", **discretised("chin", 4), lam=0.5 / mass)
        for name, count, mass in [("light", 5, 1), ("heavy", 3, 3)]
    }
    names = ("energy", "potential_energy", "heat_capacity")
    whole = SimpleNamespace(**{n: sum(getattr(gas, n) for gas in gases.values()) for n in names})
    assert_agrees(results.observables, whole, energy=0.1, heat_capacity=0.9)
    for name, gas in gases.items():
        assert_agrees(
            of_species(results.observables, name),
            gas,
            kinetic_energy=0.04,
            mean_square_radius=0.02,
            superfluid_fraction=0.01,
            exchange_fraction=0.015,
        )
        assert_curve_agrees(results.curves[f"cycles.{name}"], gas.cycles, 0.015)


def test_a_box_weighs_each_species_winding_by_its_mass():
    job = bundled("ideal-mixture", sweeps=30_000)
    job["system"] |= {"external_potential": "none", "box": {"lengths": 3}, "dimensions": 2}
    job["system"]["particles"][1]["statistics"] = "boltzmann"
    observables = hpcpimc.run(job | {"path": {"slices": 2}}).results[0].observables
    light = periodic_gas(5, [3, 3], 0.8, "bose")
    heavy = periodic_gas(3, [3, 3], 0.8, "boltzmann", lam=0.5 / 3)
    whole = SimpleNamespace(
        superfluid_fraction=(5 * light.superfluid_fraction + 9 * heavy.superfluid_fraction) / 14,
        pressure=light.pressure + heavy.pressure,
    )
    assert_agrees(observables, whole, superfluid_fraction=0.008, pressure=0.006)
    own = of_species(observables, "light")
    assert_agrees(own, light, superfluid_fraction=0.02, condensate_fraction=0.02)
    assert observables["exchange_fraction.heavy"].mean == 0


@pytest.mark.parametrize("action", ["chin", "pair-product"])
def test_unequal_pair(action):
    job = bundled("unequal-pair", sweeps=40_000, path={"action": action})
    observables = hpcpimc.run(job).results[0].observables
    exact = unequal_pair(lambda r: -4 * np.exp(-(r**2)), (0.5, 0.125), 1, 0.7)
    assert_agrees(observables, exact, energy=0.045, potential_energy=0.045, heat_capacity=0.4)
    for name, kinetic, radius in zip(
        ("light", "heavy"), exact.kinetic_energies, exact.mean_square_radii, strict=True
    ):
        own = SimpleNamespace(energy=kinetic, potential_energy=0, mean_square_radius=radius)
        assert_agrees(
            of_species(observables, name), own, kinetic_energy=0.005, mean_square_radius=0.03
        )


def test_a_free_pair_on_a_spring_needs_no_confinement():
    """Its relative motion is an oscillator of reduced mass 0.8, so omega = 2."""
    job = bundled("unequal-pair", sweeps=20_000, measure=["pair_distribution"])
    job["system"] |= {"external_potential": "none"}
    job["system"]["pair_potential"]["formula"] = "1.6 * r^2"
    results = hpcpimc.run(job)
    energy = 3 / np.tanh(1 / 0.7)
    square = energy / 3.2  # of the distance; the particles lie 0.8 and 0.2 of it from the centre
    exact = SimpleNamespace(energy=energy, mean_square_radius=square * (0.8**2 + 0.2**2) / 2)
    (at,) = results.results
    assert_agrees(at.observables, exact, energy_intrinsic=0.03, mean_square_radius=0.004)
    assert results.job["system"]["confinement"] == "none" and not results.warnings
    assert [name for name in at.curves] == ["pair_distribution", "pair_distribution.light.heavy"]
