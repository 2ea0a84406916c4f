"""The bundled jobs of the review's model systems, as they are, against the continuum."""

from types import SimpleNamespace

import numpy as np
import pytest

from tests.exact import spectrum, square_well, trapped_gas, trapped_pair, walled_gas, walled_pair
from tests.exact.potentials import POTENTIALS
from tests.systems import (
    PAIRS,
    assert_curve_agrees,
    bin_means,
    bundled,
    diffusion,
    trapped_pair_job,
)
from validation.test_models import check


def replicated(name, sweeps, **keys):
    """One error in twenty is the scatter of the replicas. With two, that is too wild to bound."""
    return bundled(name, sweeps // 8, max(3000, sweeps // 200), replicas=8, **keys)


# By job: its potential, its sweeps in all, and the largest errors of energy and gap.
SMOOTH = {
    "harmonic": (lambda x: x**2 / 2, 400_000, 0.0015, 0.03),
    "anharmonic": (lambda x: x**2 / 2 + x**4, 400_000, 0.002, 0.08),
    "morse": (lambda x: 10 * np.expm1(-x) ** 2, 400_000, 0.005, 0.35),
    "double-well": (lambda x: -(x**2) / 2 + 0.04 * x**4, 3_000_000, 0.0008, 0.004),
}


@pytest.mark.parametrize("name", SMOOTH)
def test_energy_gap_and_wave_function(simulate, name):
    potential, sweeps, energy, gap = SMOOTH[name]
    (results,) = simulate(replicated(name, sweeps)).results
    levels = spectrum(potential, extent=(-2, 12) if name == "morse" else 8)
    exact = SimpleNamespace(energy=levels.energy(results.temperature), energy_gap=levels.gap)
    check(name, results.observables, exact, energy=energy, energy_gap=gap)
    curve = results.curves["density"]
    answer = bin_means(lambda x: levels.density(x, results.temperature), curve.x, 1)
    assert_curve_agrees(curve, answer, 0.03, where=answer > 0.01)
    ground = bin_means(lambda x: levels.ground_state(x) ** 2, curve.x, 1)
    assert np.abs(answer - ground).max() < 0.003  # so that is the ground state's density


def test_deep_double_well(simulate):
    observables = simulate(bundled("deep-double-well", 500_000, 50_000)).results[0].observables
    levels = spectrum(lambda x: -(x**2) / 2 + 0.015 * x**4)
    exact = SimpleNamespace(energy=levels.energy(0.1), mean_x=0)
    check("deep-double-well", observables, exact, energy=0.003, mean_x=0.25)


def test_square_well(simulate):
    observables = simulate(replicated("square-well", 200_000)).results[0].observables
    exact = square_well(10, 2, 0.25, 1)
    both = SimpleNamespace(energy=exact.energy, energy_gap=exact.levels[1] - exact.levels[0])
    check("square-well", observables, both, energy=0.01, energy_gap=0.07)


def test_hard_box(simulate):
    observables = simulate(replicated("hard-box", 600_000)).results[0].observables
    energy = walled_gas(1, "boltzmann", [1], 2).energy
    exact = SimpleNamespace(energy=energy, energy_gap=1.5 * np.pi**2)
    check("hard-box", observables, exact, energy=0.023, energy_gap=0.65)


@pytest.mark.parametrize("statistics", ["bose", "fermi"])
def test_two_particles_in_a_hard_box(simulate, statistics):
    job = replicated("hard-box-pair", 300_000, temperatures=1 if statistics == "bose" else 2)
    job["system"]["particles"][0]["statistics"] = statistics
    exact = walled_pair(lambda r: 5 * np.exp(-4 * r**2), 2, job["temperatures"], statistics)
    observables = simulate(job).results[0].observables
    energy, potential = (0.1, 0.07) if statistics == "fermi" else (0.02, 0.007)
    label = f"hard-box-pair, {statistics}"
    check(label, observables, exact, energy=energy, potential_energy=potential)


@pytest.mark.parametrize("statistics", ["bose", "fermi"])
def test_two_identical_particles(simulate, statistics):
    job = replicated("identical-pair", 600_000, scan=None)
    job["system"]["particles"][0]["statistics"] = statistics
    bounds = {"energy": 0.035, "sign": 0.012} if statistics == "fermi" else {"energy": 0.008}
    observables = simulate(job).results[0].observables
    check(
        f"identical-pair, {statistics}", observables, trapped_gas(2, 1, 0.5, statistics), **bounds
    )


def test_three_fermions(simulate):
    observables = simulate(replicated("fermions", 600_000)).results[0].observables
    exact = trapped_gas(3, 1, 1, "fermi")
    check("fermions", observables, exact, energy=0.04, heat_capacity=0.22, sign=0.008)


def test_two_helium_atoms_as_fermions(simulate):
    potential, omega, temperature = PAIRS["He4"]
    job = trapped_pair_job("He4", "fermi", replicas=8, run={"sweeps": 40_000, "seed": 1})
    exact = trapped_pair(POTENTIALS[potential], diffusion("He4"), omega, temperature, "fermi")
    observables = simulate(job).results[0].observables
    check("He4 pair, fermi", observables, exact, energy=0.06, sign=0.017)
