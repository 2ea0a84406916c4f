"""A rotor, free and among other particles, against its exact levels."""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
import pytest

import hpcpimc
from hpcpimc.sampling import moves
from tests.exact.rotor import around_fixed_axis, dimer, free_rotor
from tests.systems import DEVIATIONS, assert_curve_agrees, solvated, with_rotor

LOPSIDED = "6*(r-2)^2 + r*c + r^2*c^2/2", lambda r, c: 6 * (r - 2) ** 2 + r * c + r**2 * c**2 / 2
EVEN = "6*(r-2)^2 + 2*r^2*c^2", lambda r, c: 6 * (r - 2) ** 2 + 2 * r**2 * c**2
RING = "20*(r-0.9)^2 + 9*r^2*c^2", lambda r, c: 20 * (r - 0.9) ** 2 + 9 * r**2 * c**2
SPAN = 0.05, 4.5


def run(job, sweeps, **keys):
    return hpcpimc.run(job | {"run": {"equilibration": 500, "sweeps": sweeps, "seed": 1}, **keys})


@cache
def levels_of(surface, levels="all"):
    return dimer(surface, 2 / 3, 0.5, SPAN, levels, radial=12, angular=14, highest=9, kept=24)


def assert_near(observables, exact, **largest_errors):
    for name, largest in largest_errors.items():
        found = observables[name]
        assert 0 < found.error < largest, (name, found)
        assert abs(found.mean - exact[name]) < DEVIATIONS * found.error, (name, found, exact[name])


def assert_correlation(at, exact, largest_error):
    """The solver has dropped the highest levels, which show only at the first lags."""
    curve = at.curves["orientation_correlation"]
    answer = exact.correlation(curve.x, at.temperature)
    assert_curve_agrees(curve, answer, largest_error, curve.x > 0.2)


@pytest.mark.parametrize(
    ("levels", "path"),
    [("all", {}), ("even", {}), ("odd", {}), ("all", {"action": "primitive", "slices": 2})],
)
def test_a_free_rotor(levels, path):
    rotor = {"species": "R", "count": 1, "rotor": {"constant": 1, "levels": levels}}
    job = {"units": "reduced", "system": {"particles": [rotor]}, "temperatures": 1.3, "path": path}
    at, exact = run(job, 100_000 if levels == "odd" else 40_000).results[0], free_rotor(1, levels)
    errors = {"energy_intrinsic": 0.045, "rotational_energy": 0.045, "heat_capacity": 0.35}
    assert_near(at.observables, exact.thermal(1.3), **errors)  # the three kinds lie 0.65 K apart
    assert_correlation(at, exact, 0.012)
    assert ("sign" in at.observables) == (levels == "odd")
    if levels != "odd" and not path:
        assert_near(at.observables, {"rotational_constant": 1}, rotational_constant=0.025)


@pytest.mark.parametrize("path", [{}, {"action": "chin"}], ids=["default", "chin"])
def test_a_dimer(path):
    job = with_rotor(LOPSIDED[0], measure="body_frame_density", path=path)
    at, exact = run(job, 12_000).results[0], levels_of(LOPSIDED[1])
    errors = {"energy_intrinsic": 0.04, "rotational_energy": 0.03, "potential_energy": 0.02}
    assert_near(at.observables, exact.thermal(0.5), **errors)
    assert_correlation(at, exact, 0.006)
    parts = [at.observables[f"kinetic_energy{each}"] for each in ("", ".X", ".R")]
    assert abs(parts[0].mean - parts[1].mean - parts[2].mean) < 3 * parts[0].error

    density = at.curves["body_frame_density"]
    z, away = density.x[:, None], density.y
    chances = density.mean * 2 * np.pi * away * (away[1] - away[0]) ** 2
    assert chances.sum() == pytest.approx(1, abs=1e-3)
    mean = np.sum(chances * LOPSIDED[1](np.hypot(z, away), z / np.hypot(z, away)))
    assert mean == pytest.approx(at.observables["potential_energy"].mean, abs=0.03)


@pytest.mark.parametrize("levels", ["even", "odd"])
@pytest.mark.slow
def test_a_hindered_rotor_with_every_other_level(levels):
    at = run(with_rotor(EVEN[0], levels=levels, path={"slices": 30}), 40_000).results[0]
    exact, other = (levels_of(EVEN[1], each).thermal(0.5) for each in (levels, "all"))
    assert abs(exact["energy_intrinsic"] - other["energy_intrinsic"]) > 0.1
    assert_near(at.observables, exact, energy_intrinsic=0.05, rotational_energy=0.05)


def test_half_turns_that_matter_and_do_not_happen_are_flagged(monkeypatch):
    kept = [each for each in moves.MOVES if each.name not in ("half_turn", "symmetry")]
    monkeypatch.setattr(moves, "MOVES", kept)
    at = run(with_rotor(EVEN[0], levels="even", path={"slices": 30}), 2000).results[0]
    assert "half turns too rare" in at.observables["energy"].problems


def test_a_ladder():
    job = with_rotor(LOPSIDED[0], temperatures=[0.4, 0.5, 0.62], path={"slices": 48})
    results = run(job, 8000)
    assert min(at.swap_acceptance for at in results.results[:-1]) > 0.4
    for at in results.results:
        exact = levels_of(LOPSIDED[1]).thermal(at.temperature)
        assert_near(at.observables, exact, energy_intrinsic=0.05, rotational_energy=0.04)
        assert_correlation(at, levels_of(LOPSIDED[1]), 0.008)


def test_an_isotropic_surface_is_a_sphere_and_a_free_rotor():
    """With three bosons, and with pair products in place of the surface's own action."""
    keys = {"count": 3, "temperatures": 1}
    sphere = with_rotor("6*(r-2)^2", **keys)
    del sphere["system"]["particles"][1]["rotor"]
    plain = run(sphere, 20_000).results[0].observables
    at = run(with_rotor("6*(r-2)^2 + 0*c", **keys), 20_000).results[0]
    free = free_rotor(0.5)
    for name, added in {
        "energy": free.thermal(1)["rotational_energy"],
        "exchange_fraction": 0,
    }.items():
        error = np.hypot(at.observables[name].error, plain[name].error)
        assert abs(at.observables[name].mean - plain[name].mean - added) < DEVIATIONS * error
        assert error < (0.09 if added else 0.015)
    assert_correlation(at, free, 0.006)


@pytest.mark.parametrize(("count", "without"), [(3, ""), (2, "worm"), (2, "symmetry")])
@pytest.mark.slow
def test_bosons_on_a_ring_around_a_heavy_molecule(count, without, monkeypatch):
    """Either move alone must exchange them. The molecule is classical, and so has 5/2 T."""
    monkeypatch.setattr(moves, "MOVES", [m for m in moves.MOVES if (m.name or m.word) != without])
    job, beta = with_rotor(RING[0], count, constant=1e-6, mass=1e6, path={"slices": 40}), 2
    at = run(job, 130_000 if without == "worm" else 25_000).results[0]

    levels = around_fixed_axis(RING[1], 0.5, (0.012, 2.4), radial=12, angular=10)
    levels = levels[levels[:, 0] < levels[:, 0].min() + 10]

    def states(particles):
        return levels[list(combinations_with_replacement(range(len(levels)), particles))].sum(
            axis=1
        )

    def partition(particles):
        return np.exp(-beta * states(particles)[:, 0]).sum()

    energies, momenta, squares = states(count).T
    weights = np.exp(-beta * energies)
    exact = {
        "energy": np.average(energies, weights=weights) + 2.5 / beta,
        "superfluid_fraction_parallel": 1 - beta * (weights @ momenta**2) / (weights @ squares),
        "exchange_fraction.X": 1 - partition(1) * partition(count - 1) / (count * partition(count)),
    }
    errors = {"superfluid_fraction_parallel": 0.05, "exchange_fraction.X": 0.03}
    assert_near(at.observables, exact, energy=0.06, **errors)


@pytest.mark.slow
def test_the_surrogate_changes_nothing():
    job, found = solvated("He4", 3, "CO", 1, path={"slices": 40}), []
    for surrogate, sweeps in (False, 80_000), (True, 25_000):
        found.append(run(job, sweeps, sampling={"surrogate": surrogate}).results[0].observables)
    bounds = {"energy": 0.15, "rotational_energy": 0.1, "exchange_fraction.He4": 0.025}
    for name, bound in (bounds | {"superfluid_fraction_perpendicular": 0.02}).items():
        error = np.hypot(found[0][name].error, found[1][name].error)
        assert abs(found[0][name].mean - found[1][name].mean) < DEVIATIONS * error < 5 * bound, name


@pytest.mark.slow
def test_the_ring_of_five_hydrogen_molecules_exchanges():
    """A rigid ring of radius 3.3 A turns by a fifth in 47% of its paths. A worm finds none."""
    at = run(solvated("H2", 5, "N2O", 0.5, path={"slices": 300}), 8000).results[0]
    exchange = at.observables["exchange_fraction.H2"]
    assert abs(exchange.mean - 0.47) < DEVIATIONS * exchange.error < 0.25
