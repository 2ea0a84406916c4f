"""Runs on surfaces, in pores and in coupled potentials, against exact answers."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import hpcpimc
from tests.exact import field_particle, surfaces
from tests.external.systems import (
    CORRUGATED,
    PORE,
    archive,
    for_sweeps,
    formula,
    helium,
    model,
    sheet,
    wire,
)
from tests.systems import DEVIATIONS, assert_agrees, assert_curve_agrees, diffusion, of_species

LAMBDA = diffusion("He4")
AVERAGED = {"action": "fourier", "modes": 24, "partial_averaging": True}
HEIGHTS = np.linspace(1.75, 6.5, 39)


def results(job, sweeps, **keys):
    return hpcpimc.run(for_sweeps(job, sweeps) | keys).results[0]


@cache
def on_graphene(corrugated, sheets, temperature):
    """One atom in one rectangular cell."""
    x, y = (np.arange(n) / n * side for n, side in zip((8, 14), surfaces.CELL, strict=True))
    values = surfaces.graphene(x[:, None, None], y[:, None], HEIGHTS, cells=6)
    values = values if corrugated else 0 * values + values.mean(axis=(0, 1))
    below = 2.74 / (HEIGHTS[:, None] + 3.37 * np.arange(1, sheets))
    values += 4 * np.pi * 16.2463 * 2.74**2 / 5.23876 * np.sum(0.4 * below**10 - below**4, axis=1)
    steps = [x[1], y[1], HEIGHTS[1] - HEIGHTS[0]]
    return surfaces.on_mesh(np.minimum(values, 8000), steps, LAMBDA, temperature, 4)


@pytest.mark.parametrize("temperature", [1.25, pytest.param(0, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("corrugated", "sheets"), [(True, 1), (False, 400)], ids=["graphene", "graphite"]
)
def test_one_atom_on_a_sheet(corrugated, sheets, temperature):
    potential = CORRUGATED if corrugated else "graphite"
    job = helium(potential, sheet(), temperature=temperature, measure=["profile", "planar_density"])
    found = results(
        job, 10_000 if temperature else 40_000, histograms={"bins": 12, "profile": [2.2, 3.7]}
    )
    exact = on_graphene(corrugated, sheets, temperature)
    if corrugated or temperature:
        assert_agrees(found.observables, exact, energy=0.3 if temperature else 0.7)
    else:  # the trial function is exact
        assert found.observables["energy"].mean == pytest.approx(exact.energy, abs=0.01)
    square = SimpleNamespace(mean_square_height=exact.density.sum(axis=(0, 1)) @ HEIGHTS**2)
    assert_agrees(found.observables, square, mean_square_height=0.012)
    assert_agrees(found.observables, exact, potential_energy=0.3)
    profile, plane = found.curves["profile"], found.curves["planar_density"]
    assert profile.mean.sum() * 0.125 * surfaces.CELL.prod() == pytest.approx(1, abs=0.015)
    assert plane.mean.mean() * surfaces.CELL.prod() == pytest.approx(1)
    phases = np.cos(4 * np.pi * plane.y / surfaces.CELL[1]) / np.sinc(2 / 12)
    wave = exact.density.sum(axis=(0, 2)) @ np.cos(4 * np.pi * np.arange(14) / 14)
    assert (wave > 0.09) == corrugated
    assert np.average(phases, weights=plane.mean.sum(axis=0)) == pytest.approx(wave, abs=0.02)


@pytest.mark.parametrize("temperature", [2, 0])
def test_one_atom_in_a_pore(temperature):
    keys = {key: value for key, value in PORE.items() if key != "type"} | {"radius": 4}
    r = np.linspace(0, 3, 150)
    logs = np.log([surfaces.cylinder(each, **keys) + 100 for each in r])
    x, step = np.linspace(-3, 3, 41, retstep=True)
    radii = np.hypot(x[:, None], x)
    values = np.minimum(np.exp(CubicSpline(r, logs)(np.minimum(radii, 3))) - 100, 5000)
    disc = surfaces.on_mesh(values, [step, step], LAMBDA, temperature, 6)
    job = helium(PORE | keys, wire(4), temperature=temperature)
    found = results(job, 10_000).observables
    square = SimpleNamespace(mean_square_height=np.sum(disc.density * radii**2))
    assert_agrees(found, square, mean_square_height=0.02)
    if not temperature:
        assert found["energy"].mean == pytest.approx(disc.energy, abs=0.01)
        return
    exact = surfaces.slab_gas(1, [4], [disc.energy], [disc.potential_energy], temperature, LAMBDA)
    assert_agrees(found, exact, energy=0.3, potential_energy=0.15)
    along = SimpleNamespace(superfluid_fraction_z=exact.superfluid_fractions[0])
    assert_agrees(found, along, superfluid_fraction_z=0.15)


def tilted(x, y):
    return (x**2 + y**2) ** 3 + x * y + np.sin(x + 2 * y)


@cache
def in_tilted_well(temperature):
    x, step = np.linspace(-2.2, 2.2, 32, retstep=True)
    return surfaces.on_mesh(tilted(x[:, None], x), [step, step], 0.5, temperature, 12)


@pytest.mark.parametrize(
    ("source", "temperature", "path"),
    [
        ("formula", 1, {}),
        pytest.param("formula", 0, {}, marks=pytest.mark.slow),
        pytest.param("formula", 1, AVERAGED, marks=pytest.mark.slow),
        ("grid", 1, {}),
        pytest.param("grid", 0, {}, marks=pytest.mark.slow),
    ],
)
def test_one_particle_in_a_coupled_potential(source, temperature, path, tmp_path):
    potential = "(x^2 + y^2)^3 + x*y + sin(x + 2*y)"
    if source == "grid":
        potential = archive(tmp_path, tilted, x=np.linspace(-2, 2, 41), y=np.linspace(2, -2, 37))
    found = results(model(potential, 2, temperature=temperature, path=path), 80_000)
    assert_agrees(
        found.observables, in_tilted_well(temperature), energy=0.015, potential_energy=0.01
    )


def test_the_sixth_power_of_a_radius_may_be_written_out():
    exact = field_particle(lambda r: r**6, 0.5, 1, 2)
    found = results(model("(x^2 + y^2)^3", 2), 20_000)
    assert_agrees(found.observables, exact, energy=0.02, potential_energy=0.01)


@pytest.mark.parametrize(
    ("potential", "periodic"),
    [
        ("z^2 / 2", "xy"),
        pytest.param("x^2 / 2", "yz", marks=pytest.mark.slow),
        ("(x^2 + y^2) / 2", "z"),
        pytest.param("(r^2 - x^2) / 2", "x", marks=pytest.mark.slow),
        pytest.param({"type": "walls", "lengths": 2}, "xy", marks=pytest.mark.slow),
    ],
)
def test_ideal_bosons_in_a_slab_or_a_wire(potential, periodic):
    box = {"lengths": [2.5, 3.5, 3], "periodic": list(periodic)}
    periods, n = [box["lengths"]["xyz".index(axis)] for axis in periodic], np.arange(60)
    levels = n + 0.5 if len(periodic) == 2 else np.add.outer(n, n).ravel() + 1.0
    potentials = levels / 2
    if isinstance(potential, dict):
        levels, potentials = (np.pi * (n + 1) / 2) ** 2 / 2, 0 * n
    exact = surfaces.slab_gas(5, periods, levels, potentials, 1.2)
    found = results(model(potential, box=box, count=5, temperature=1.2), 100_000).observables
    assert_agrees(found, exact, energy=0.08, exchange_fraction=0.01)
    names = [f"superfluid_fraction_{axis}" for axis in periodic]
    fractions = dict(zip(names, exact.superfluid_fractions, strict=True))
    assert_agrees(found, SimpleNamespace(**fractions), **dict.fromkeys(names, 0.015))
    assert [name for name in found if name.startswith("superfluid_fraction_")] == names
    mean = np.mean([found[name].mean for name in names])
    assert found["superfluid_fraction"].mean == pytest.approx(mean)


def test_the_profile_of_a_slab_and_of_a_wire():
    variance = 0.5 / np.tanh(0.5)
    for potential, periodic in ("(z - 1)^2 / 2", "xy"), ("(x^2 + y^2) / 2", "z"):
        job = model(potential, box={"lengths": 4, "periodic": list(periodic)}, measure=["profile"])
        profile = results(job, 20_000, histograms={"bins": 60}).curves["profile"]
        c = profile.x - (periodic == "xy")
        exact = np.exp(-(c**2) / (2 * variance)) / (2 * np.pi * variance) ** (
            1.5 - len(periodic) / 2
        )
        exact /= 4 ** len(periodic)
        assert_curve_agrees(profile, exact, 0.15 * exact.max(), where=np.abs(c) < 2)


def test_each_species_feels_its_own_potential():
    job = model(formula("x^2 / 2 + 2 * y^2"), 2)
    job["system"]["particles"] += [{"species": s, "count": 1, "mass": 4} for s in "YZ"]
    job["system"]["external_potentials"] = [
        {"on": "Y", "potential": {"type": "harmonic", "omega": 1.5}},
        {"on": "Z", "potential": formula("(x + y)^2 + 9 * (x - y)^2")},
    ]
    found = results(job, 20_000).observables
    for species, omegas in {"X": [1, 2], "Y": [1.5, 1.5], "Z": [1, 3]}.items():
        exact = sum(omega / 4 / np.tanh(omega / 2) for omega in omegas)
        kinetic = of_species(found, species)["kinetic_energy"]
        assert abs(kinetic.mean - exact) < DEVIATIONS * kinetic.error < 0.05


@pytest.mark.slow
def test_a_tight_film_is_a_gas_in_two_dimensions():
    """Helium's zero-point motion across it is 0.1 angstrom, which changes the pairs little."""
    box = {"lengths": [12, 13], "cutoff": 5.5}
    flat = helium(None, box, 6, 2, path={"action": "chin", "slices": 200})
    flat["system"]["dimensions"] = 2
    film = helium(
        formula("3700 * z^2"), box | {"lengths": [12, 13, 9], "periodic": ["x", "y"]}, 6, 2
    )
    keys = {
        "measure": ["pair_distribution", "structure_factor"],
        "histograms": {"bins": 12, "waves": 8, "wavenumber": 2},
    }
    flat, film = (results(each, 15_000, **keys) for each in (flat, film))
    for name in keys["measure"]:
        a, b = flat.curves[name], film.curves[name]
        assert a.x == pytest.approx(b.x) and np.ptp(a.mean) > 0.5
        assert np.all(np.abs(a.mean - b.mean) <= DEVIATIONS * np.hypot(a.error, b.error) + 0.01)
        assert np.hypot(a.error, b.error).max() < 0.08
