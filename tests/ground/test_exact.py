"""Ground states against diagonalisation and closed forms."""

from types import SimpleNamespace as Exact

import numpy as np
import pytest

import hpcpimc
from tests.exact import potentials
from tests.exact.rotor import dimer
from tests.exact.spectrum import spectrum
from tests.exact.square_well import square_well
from tests.systems import (
    DEVIATIONS,
    assert_agrees,
    assert_curve_agrees,
    boxed,
    cluster,
    diffusion,
    ideal_gas,
    on_line,
    with_rotor,
)

X = np.linspace(-8, 8, 3201)
SPRINGS = {"type": "expression", "formula": "r^2 / 8"}  # four such particles have omega = 1


def ground(job, sweeps, **keys):
    run = {"equilibration": 600, "sweeps": sweeps, "seed": 1}
    (at,) = hpcpimc.run(job | {"temperatures": 0, "path": {}, "run": run, **keys}).results
    assert at.temperature == 0
    return at


def on_springs():
    particles = [{"species": "X", "count": 4, "statistics": "bose"}]
    return {"units": "reduced", "system": {"particles": particles, "pair_potential": SPRINGS}}


@pytest.mark.parametrize("trial", ["auto", "none"])
@pytest.mark.parametrize("action", ["chin", "takahashi-imada", "primitive"])
def test_an_anharmonic_oscillator(action, trial):
    exact = spectrum(lambda x: x**2 / 2 + x**4, extent=8)
    density = exact.ground_state(X) ** 2
    answer = Exact(
        energy=exact.levels[0],
        potential_energy=np.trapezoid(density * (X**2 / 2 + X**4), X),
        mean_square_radius=np.trapezoid(density * X**2, X),
    )
    job = on_line([0, 0, 0.5, 0, 1], 0, 0)
    at = ground(job, 25_000, path={"action": action, "trial": trial})
    is_local = trial == "auto" and action != "takahashi-imada"
    errors = {"energy": 1e-5 if is_local else 0.012, "mean_square_radius": 0.004}
    assert_agrees(at.observables, answer, potential_energy=0.008, kinetic_energy=0.01, **errors)
    assert not {"heat_capacity", "superfluid_fraction"} & set(at.observables)


@pytest.mark.slow
def test_a_double_well_has_its_gap_and_density():
    exact = spectrum(lambda x: (x**2 - 1) ** 2, extent=8)
    at = ground(on_line([1, 0, -2, 0, 1], 0, 0), 100_000, measure=["correlation", "density"])
    answer = Exact(energy=exact.levels[0], energy_gap=exact.gap)
    assert_agrees(at.observables, answer, energy=1e-5, energy_gap=0.08)
    density, curve = at.curves["density"], at.curves["correlation"]
    assert_curve_agrees(density, exact.ground_state(density.x) ** 2, 0.015, abs(density.x) < 1.6)
    assert_curve_agrees(curve, exact.correlation(curve.x, 1e-3), 0.01)


def test_a_trap_gives_the_scattering_function_and_a_full_condensate():
    keys = {"measure": ["scattering_function", "density_matrix"], "histograms": {"waves": 6}}
    at = ground(ideal_gas(3), 12_000, **keys)
    answer = Exact(energy=4.5, condensate_fraction=1)
    assert_agrees(at.observables, answer, energy=1e-4, condensate_fraction=0.1)
    curve = at.curves["scattering_function"]
    half = curve.x[:, None] ** 2 / 2
    own = np.exp(-half * (1 - np.exp(-curve.tau)))
    assert_curve_agrees(curve, own + 2 * np.exp(-half), 0.02)


@pytest.mark.parametrize(
    ("path", "error"),
    [
        ({}, 0.004),
        ({"trial": "none"}, 0.025),
        ({"trial": {"formula": "-r^2 / 5"}}, 0.025),
    ],
    ids=["default", "constant", "formula"],
)
def test_particles_on_springs_whatever_the_trial_function(path, error):
    at = ground(on_springs(), 12_000, path=path)
    answer = Exact(energy_intrinsic=4.5, potential_energy=2.25, mean_square_radius=9 / 8)
    errors = {"potential_energy": 0.025, "mean_square_radius": 0.013}
    assert_agrees(at.observables, answer, energy_intrinsic=error, **errors)


def test_the_local_energy_has_the_three_body_error_of_pair_products():
    """It is then the energy of the transfer matrix, whose bias is a third of that in the middle."""
    found = ground(on_springs(), 60_000, path={"action": "pair-product", "time_step": 0.35})
    ends, middle = (found.observables[name] for name in ("energy", "energy_virial"))
    assert ends.error < 0.002 and middle.error < 0.008
    leading = 1.125 / 12 * 0.35**2  # the ground state's mean of that error. The next order is 10%.
    assert abs(ends.mean - 4.5 - leading) < 0.15 * leading + DEVIATIONS * ends.error
    miss = middle.mean - 4.5 - 3 * (ends.mean - 4.5)
    assert abs(miss) < DEVIATIONS * np.hypot(middle.error, 3 * ends.error)


def test_a_mixture_on_a_spring_shares_its_kinetic_energy_by_mass():
    job = on_springs()
    job["system"]["particles"] = [{"species": "A", "count": 1}, {"species": "B", "count": 1}]
    job["system"]["particles"][1]["mass"] = 3
    at, energy = ground(job, 20_000), 1.5 / np.sqrt(3)
    assert_agrees(at.observables, Exact(energy=energy), energy=1e-4)
    for name, share in (("A", 3 / 8), ("B", 1 / 8)):
        found = at.observables[f"kinetic_energy.{name}"]
        assert 0 < found.error < 0.006
        assert abs(found.mean - share * energy) < DEVIATIONS * found.error


def test_the_hydrogen_dimer():
    exact = potentials.dimer_energy(potentials.silvera_goldman, diffusion("H2"), outer=100)
    at = ground(cluster("H2", 2), 6000)
    assert_agrees(at.observables, Exact(energy=exact), energy=2e-4, energy_virial=0.3)


@pytest.mark.parametrize(
    ("potential", "energy", "error"),
    [
        ({"type": "walls", "lengths": 2}, np.pi**2 / 8, 0.02),
        ({"type": "square-well", "depth": 5, "width": 2}, square_well(5, 2, 0.01, 1).energy, 0.012),
    ],
    ids=["walls", "square-well"],
)
def test_edges(potential, energy, error):
    at = ground(on_line(potential, 0, 0), 15_000)
    assert_agrees(at.observables, Exact(energy=energy), energy=error)


def test_a_well_that_levels_off():
    exact = spectrum(lambda x: -1 / np.sqrt(1 + x**2), extent=25)
    at = ground(on_line({"type": "expression", "formula": "-1 / sqrt(1 + x^2)"}, 0, 0), 5000)
    assert_agrees(at.observables, Exact(energy=exact.levels[0]), energy=1e-5, energy_virial=0.01)


def test_hard_rods_on_a_ring():
    job = boxed(3, [4])
    job["system"]["pair_potential"] = {"type": "hard-sphere", "diameter": 0.5}
    energy = np.pi**2 / 6 * 3 * 8 / 2.5**2
    answer = Exact(energy=energy, pressure=2 * energy / 2.5)
    assert_agrees(ground(job, 8000).observables, answer, energy=0.08, pressure=0.08)


@pytest.mark.parametrize("action", ["chin", "primitive"])
def test_ideal_bosons_in_a_box_are_all_condensed(action):
    at = ground(boxed(3, [3, 3]), 20_000, path={"action": action, "slices": 12})
    assert_agrees(at.observables, Exact(condensate_fraction=1), condensate_fraction=0.025)


@pytest.mark.slow
@pytest.mark.parametrize("path", [{}, {"action": "chin"}], ids=["default", "chin"])
def test_a_dimer_with_a_rotor(path):
    surface = "6*(r-2)^2 + r*c + r^2*c^2/2", lambda r, c: 6 * (r - 2) ** 2 + r * c + r**2 * c**2 / 2
    exact = dimer(surface[1], 2 / 3, 0.5, (0.05, 4.5), radial=12, angular=14, highest=2, kept=24)
    at = ground(with_rotor(surface[0]), 36_000, path=path)
    errors = {"energy_intrinsic": 0.025, "rotational_energy": 0.025, "potential_energy": 0.02}
    assert_agrees(at.observables, Exact(**exact.thermal(0.005)), **errors)
    curve = at.curves["orientation_correlation"]
    assert_curve_agrees(curve, exact.correlation(curve.x, 0.005), 0.03, curve.x > 0.2)


@pytest.mark.slow
def test_a_free_rotor_has_no_energy_and_its_own_constant():
    rotor = {"species": "R", "count": 1, "rotor": {"constant": 1}}
    at = ground({"units": "reduced", "system": {"particles": [rotor]}}, 80_000)
    answer = Exact(rotational_energy=0, rotational_constant=1)
    assert_agrees(at.observables, answer, rotational_energy=0.015, rotational_constant=0.04)


@pytest.mark.slow
def test_the_surrogate_and_a_constant_leave_a_helium_cluster_as_it_is():
    job, path = cluster("He4", 5), {"time_step": 0.03, "projection": 5}
    job["system"]["confinement"] = {"radius": 9}
    plain = ground(job, 25_000, path=path).observables
    other = ground(job, 10_000, path=path | {"trial": "none"}, sampling={"surrogate": True})
    errors = {"energy": 0.15, "potential_energy": 0.2, "mean_square_radius": 0.4}
    for name, largest in errors.items():
        error = np.hypot(plain[name].error, other.observables[name].error)
        assert 0 < error < largest, (name, error)
        assert abs(plain[name].mean - other.observables[name].mean) < DEVIATIONS * error, name
