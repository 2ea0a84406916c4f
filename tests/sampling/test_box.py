"""Periodic boxes against the cycle recursion, plane waves and the hard-rod mapping."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.model.scales import Scales
from hpcpimc.model.waves import wave_shells
from hpcpimc.sampling.action_builder import ActionBuilder
from tests.exact import hard_rods, lattice_particle, periodic_gas, periodic_pair
from tests.sampling.test_surrogate import spoil
from tests.systems import assert_agrees, assert_curve_agrees, bin_means, boxed


def test_ideal_bosons_and_their_structure():
    lengths, bins = [3, 3, 3.5], {"bins": 6, "waves": 4, "wavenumber": 4}
    measure = ["density_matrix", "pair_distribution", "scattering_function", "structure_factor"]
    job = boxed(4, lengths, temperatures=0.9, path={"slices": 4}, measure=measure, histograms=bins)
    (results,) = hpcpimc.run(job | {"run": {"sweeps": 40_000, "seed": 1}}).results
    exact, curves = periodic_gas(4, lengths, 0.9, "bose"), results.curves
    assert_agrees(
        results.observables,
        exact,
        energy=0.05,
        heat_capacity=0.3,
        pressure=0.001,
        superfluid_fraction=0.015,
        condensate_fraction=0.016,
        exchange_fraction=0.007,
    )
    for name, largest in {"density_matrix": 0.35, "pair_distribution": 0.04}.items():
        answer = bin_means(getattr(exact, name), curves[name].x, dimensions=3)
        assert_curve_agrees(curves[name], answer, largest)
    shells, scattering = wave_shells(4, 4, 3, tuple(lengths)), curves["scattering_function"]
    occupations = [exact.occupation(shell).mean() for shell in shells]
    assert_curve_agrees(curves["momentum_distribution"], occupations, 0.07)
    answer = np.array(
        [[exact.scattering_function(q, tau).mean() for tau in scattering.tau] for q in shells[1:]]
    )
    assert scattering.tau == pytest.approx(np.arange(3) / (4 * 0.9))
    assert_curve_agrees(scattering, answer, 0.009)
    assert_curve_agrees(curves["structure_factor"], answer[:, 0], 0.009)


@pytest.mark.parametrize(
    ("count", "statistics", "lengths", "action", "slices"),
    [
        (1, "boltzmann", [1.8, 2.4], "primitive", 1),
        (3, "bose", [2.5], "primitive", 3),
        (2, "boltzmann", [1.5, 2.5, 3], "chin", 2),
    ],
)
def test_tempering_when_the_thermal_wavelength_exceeds_the_box(
    count, statistics, lengths, action, slices
):
    """It is 2.1 to 2.8 here."""
    job = boxed(count, lengths, statistics, temperatures=[0.8, 1.4])
    job |= {"path": {"action": action, "slices": slices}, "run": {"sweeps": 60_000, "seed": 2}}
    results = hpcpimc.run(job)
    assert results.round_trips > 50
    for each in results.results:
        exact = periodic_gas(count, lengths, each.temperature, statistics)
        bound = 0.05 * each.temperature
        assert_agrees(each.observables, exact, energy=bound, superfluid_fraction=0.025)


@pytest.mark.parametrize(
    ("action", "slices", "way"),
    [
        ("chin", 8, "plain"),
        ("chin", 8, "in stages"),
        ("pair-product", 24, "in stages"),
        pytest.param("pair-product", 24, "surrogate", marks=pytest.mark.slow),
    ],
)
def test_interacting_pair(action, slices, way, monkeypatch):
    """A large box tests proposals in stages. Helium has controls, and here a poor surrogate."""
    if way == "in stages":
        monkeypatch.setattr(ActionBuilder, "_core", lambda *_: 0.8)
    if way == "surrogate":
        monkeypatch.setattr(Scales, "has_soft_cores", True)
        spoil(monkeypatch, 0.5)

    def potential(r):
        t = np.clip((1 - (r / 1.25) ** 2) / 0.19, 0, 1)
        return 6 * np.exp(-2 * r**2) * t**3 * (10 - 15 * t + 6 * t**2)

    job = boxed(2, [2.5, 3], temperatures=0.8, path={"action": action, "slices": slices})
    job["system"]["box"]["tail_correction"] = False
    job["system"]["pair_potential"] = {"type": "expression", "formula": "6 * exp(-2 * r^2)"}
    job |= {"measure": ["pair_distribution"], "histograms": {"bins": 5}}
    job["sampling"] = {"surrogate": way == "surrogate"}
    # With a surrogate, only one sweep in five measures the condensate.
    sweeps = 240_000 if way == "surrogate" else 60_000
    (results,) = hpcpimc.run(job | {"run": {"sweeps": sweeps, "seed": 3}}).results
    exact = periodic_pair(potential, 0.5, [2.5, 3], 0.8, "bose")
    assert_agrees(
        results.observables,
        exact,
        energy=0.035,
        potential_energy=0.008,
        heat_capacity=0.2,
        pressure=0.005,
        superfluid_fraction=0.03,
        condensate_fraction=0.025,
    )
    curve = results.curves["pair_distribution"]
    assert_curve_agrees(curve, bin_means(exact.pair_distribution, curve.x, dimensions=2), 0.02)


def test_hard_rods():
    job = boxed(3, [5], temperatures=0.7, run={"sweeps": 40_000, "seed": 4})
    job["system"]["pair_potential"] = {"type": "hard-sphere", "diameter": 0.5}
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, hard_rods(3, 5, 0.5, 0.7), energy=0.05, pressure=0.025)


def test_particle_in_a_lattice():
    job = boxed(1, [3], temperatures=0.6, run={"sweeps": 60_000, "seed": 5})
    job["system"]["external_potential"] = {"type": "expression", "formula": "sin(pi * x / 1.5)^2"}
    observables = hpcpimc.run(job).results[0].observables
    exact = lattice_particle(lambda x: np.sin(np.pi * x / 1.5) ** 2, 3, 0.5, 0.6)
    assert_agrees(
        observables, exact, energy=0.012, potential_energy=0.0012, superfluid_fraction=0.04
    )
    assert "pressure" not in observables


def test_tail_correction_is_the_integral_of_what_the_cutoff_removes():
    results = []
    for corrected in (False, True):
        job = boxed(6, [6, 6, 7], "boltzmann", temperatures=3)
        job["path"] = {"action": "chin", "slices": 4}
        job["system"]["box"] |= {"cutoff": 2.5, "tail_correction": corrected}
        job["system"]["pair_potential"] = {"type": "expression", "formula": "1/r^12 - 2/r^6"}
        job["run"] = {"equilibration": 20, "sweeps": 40, "seed": 6}
        results.append(hpcpimc.run(job).results[0].observables)
    r, step = np.linspace(2.25, 2.5, 2001, retstep=True)
    t = (1 - (r / 2.5) ** 2) / 0.19
    tapered = np.trapezoid((r**-10 - 2 * r**-4) * t**3 * (10 - 15 * t + 6 * t**2), dx=step)
    energy = 6**2 / (2 * 252) * 4 * np.pi * (2.25**-9 / 9 - 2 * 2.25**-3 / 3 - tapered)
    shifts = {name: results[1][name].mean - results[0][name].mean for name in results[0]}
    assert shifts["potential_energy"] == pytest.approx(energy, rel=1e-5)
    assert shifts["energy_virial"] == pytest.approx(energy, rel=1e-5)
    assert shifts["pressure"] == pytest.approx(energy / 252, rel=1e-5)
    assert shifts["heat_capacity"] == pytest.approx(0, abs=1e-8)
