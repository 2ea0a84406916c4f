"""The exact solvers against reference figures, closed forms and each other."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson

from tests.exact import (
    LAMBDA_PER_MASS,
    MASSES,
    POTENTIALS,
    confined_pair,
    dimer_energy,
    lennard_jones,
    one_particle,
    trapped_gas,
    trapped_pair,
)

HELIUM = POTENTIALS["aziz-1979"], LAMBDA_PER_MASS / MASSES["He4"]
HYDROGEN = POTENTIALS["silvera-goldman"], LAMBDA_PER_MASS / MASSES["H2"]

SCALARS = ["energy", "potential_energy", "heat_capacity", "mean_square_radius"]
PAIR_SCALARS = [*SCALARS, "superfluid_fraction", "exchange_fraction"]

DISCRETISATIONS = [
    {},
    {"action": "primitive", "slices": 1},
    {"action": "primitive", "slices": 5},
    {"action": "takahashi-imada", "slices": 2},
    {"action": "chin", "slices": 1, "chin": (0.17, 0.25)},
    {"action": "chin", "slices": 3, "chin": (0.0, 0.0)},
]


def scalars(result, names=PAIR_SCALARS):
    return {name: getattr(result, name) for name in names}


def harmonic(x):
    return x**2 / 2


def quartic(x):
    return x**2 / 2 + x**4


def double_well(x):
    return -(x**2) / 2 + 0.04 * x**4


@pytest.mark.parametrize(
    ("name", "distances", "values"),
    [
        ("aziz-1979", [2.5, 4], [20.368022, -2.900445]),
        ("aziz-1987", [2.5, 4], [20.472712, -2.933623]),
        ("aziz-1995", [2.5, 4], [21.345642, -2.942462]),
        ("lm2m2", [2.5, 4], [21.341910, -2.917858]),
        ("silvera-goldman", [3, 4], [0.709537, -21.504335]),
        ("buck", [3, 4], [0.383553, -22.407398]),
    ],
)
def test_potential_values(name, distances, values):
    assert POTENTIALS[name](np.array(distances)) == approx(values, abs=1e-6)


def test_lennard_jones_minimum():
    assert lennard_jones(34.2, 2.96)(2 ** (1 / 6) * 2.96) == approx(-34.2)


@pytest.mark.parametrize(
    ("name", "millikelvin"),
    [("aziz-1979", -0.83012), ("aziz-1987", -1.68541), ("aziz-1995", -1.5873), ("lm2m2", -1.30348)],
)
def test_helium_dimer(name, millikelvin):
    assert 1000 * dimer_energy(POTENTIALS[name], lam=12.12 / 2) == approx(millikelvin, abs=1e-4)


@pytest.mark.parametrize(
    ("potential", "action", "energies"),
    [
        (quartic, "primitive", [0.658660, 0.753719, 0.789521, 0.800062]),
        (quartic, "takahashi-imada", [0.761174, 0.798482, 0.803340, 0.803742]),
        (double_well, "primitive", [-0.953923, -0.918109, -0.907605, -0.904852]),
        (double_well, "takahashi-imada", [-0.907424, -0.904216, -0.903942, -0.903923]),
    ],
)
def test_one_particle_discretised(potential, action, energies):
    found = [one_particle(potential, 0.1, action, slices).energy for slices in (16, 32, 64, 128)]
    assert found == approx(energies, abs=1e-6)


def test_one_particle_continuum():
    assert one_particle(quartic, 0.1).energy == approx(0.803771, abs=1e-6)
    assert one_particle(double_well, 0.1).energy == approx(-0.903922, abs=1e-6)
    morse = one_particle(lambda x: 10 * (1 - np.exp(-x)) ** 2, 0.1, extent=(-3, 12))
    assert morse.energy == approx(2.111068, abs=1e-6)
    assert one_particle(np.zeros_like, 2.0, extent=0.5).energy == approx(4.943826, abs=1e-6)


@pytest.mark.parametrize("chin", [(0.0, 0.0), (0.1, 1 / 3), (0.2, 0.1)])
def test_chin_action_is_fourth_order(chin):
    exact = scalars(one_particle(quartic, 0.5), SCALARS)
    coarse, fine = (one_particle(quartic, 0.5, "chin", slices, chin) for slices in (32, 64))
    for name, value in exact.items():
        assert (getattr(coarse, name) - value) / (getattr(fine, name) - value) == approx(16, abs=1)


@pytest.mark.parametrize("path", DISCRETISATIONS)
def test_grid_agrees_with_gaussian_transfer_matrix(path):
    gas = trapped_gas(1, 1.0, 0.4, "boltzmann", dimensions=1, **path)
    grid = one_particle(harmonic, 0.4, **path)
    assert scalars(grid, SCALARS) == approx(scalars(gas, SCALARS), rel=1e-8)


def test_eight_trapped_bosons():
    gas = trapped_gas(8, 1.0, 1.0, "bose")
    assert gas.energy == approx(19.57150, abs=1e-5)
    assert gas.heat_capacity == approx(22.8232, abs=1e-4)
    assert gas.cycles.sum() == approx(1)
    discretised = trapped_gas(8, 1.0, 1.0, "bose", action="primitive", slices=16)
    assert discretised.energy == approx(19.56566, abs=1e-5)


@pytest.mark.parametrize("statistics", ["bose", "boltzmann"])
@pytest.mark.parametrize(("dimensions", "surface"), [(1, 2), (2, 2 * np.pi), (3, 4 * np.pi)])
def test_gas_density_gives_count_and_radius(statistics, dimensions, surface):
    gas = trapped_gas(5, 1.3, 0.9, statistics, dimensions, lam=0.7)
    r = np.linspace(0, 10, 2001)
    shells = surface * r ** (dimensions - 1) * gas.density(r)
    assert simpson(shells, x=r) == approx(5)
    assert simpson(shells * r**2, x=r) == approx(5 * gas.mean_square_radius)


@pytest.mark.parametrize(
    ("particles", "omega", "temperature", "statistics", "expected"),
    [
        (HELIUM, 2.0, 1.0, "bose", [7.3870, 2.2124, 3.962, 12.712, 0.5109]),
        (HELIUM, 2.0, 1.0, "boltzmann", [7.7471, 2.3656, 3.683, 12.914, 0.3854]),
        (HYDROGEN, 3.0, 2.0, "bose", [6.5888, -5.8616, 4.191, 15.654, 0.4120]),
        (HYDROGEN, 3.0, 2.0, "boltzmann", [7.3163, -5.5972, 3.886, 15.768, 0.3053]),
    ],
)
def test_trapped_pair(particles, omega, temperature, statistics, expected):
    pair = trapped_pair(*particles, omega, temperature, statistics)
    last_digits = [1e-4, 1e-4, 1e-3, 1e-3, 1e-4]
    for name, value, digit in zip(PAIR_SCALARS, expected, last_digits, strict=False):
        assert getattr(pair, name) == approx(value, abs=digit), name


@pytest.mark.parametrize("statistics", ["bose", "boltzmann"])
@pytest.mark.parametrize("path", DISCRETISATIONS)
def test_pair_without_interaction_is_the_ideal_gas(statistics, path):
    pair = trapped_pair(np.zeros_like, 0.7, 1.3, 0.6, statistics, **path, spacing=0.1)
    gas = trapped_gas(2, 1.3, 0.6, statistics, lam=0.7, **path)
    assert scalars(pair) == approx(scalars(gas), rel=1e-5, abs=1e-6)


def test_quadratic_confinement_is_a_trap_without_its_centre_of_mass():
    potential, lam = HELIUM
    omega, temperature, path = 8.0, 2.0, {"action": "takahashi-imada", "slices": 10}
    strength = omega**2 * 3.0**2 / (4 * lam)
    confined = confined_pair(potential, lam, 3.0, strength, 2, temperature, "bose", **path)
    trapped = trapped_pair(potential, lam, omega, temperature, "bose", **path)
    centre = trapped_gas(1, omega, temperature, "boltzmann", lam=lam / 2, **path)
    free_centre = [1.5 * temperature, 0, 1.5, 0]
    for name, free in zip(SCALARS, free_centre, strict=True):
        assert getattr(confined, name) - free == approx(
            getattr(trapped, name) - getattr(centre, name)
        )


def test_one_primitive_slice_is_classical():
    potential, lam = HYDROGEN
    pair = confined_pair(potential, lam, 4.0, 30.0, 20, 10.0, "boltzmann", "primitive", 1)
    r = np.linspace(1, 10, 4001)
    total = potential(r) + 60 * (r / 8) ** 20
    weights = r**2 * np.exp(-total / 10)
    mean, square = (np.average(total**power, weights=weights) for power in (1, 2))
    radius = np.average(r**2 / 4, weights=weights)
    expected = [mean + 30, mean, 3 + (square - mean**2) / 100, radius]
    assert list(scalars(pair, SCALARS).values()) == approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("solver", "arguments"),
    [(trapped_pair, (4.0, 2.0)), (confined_pair, (4.0, 10.8, 20, 2.0))],
)
def test_fine_slices_approach_the_continuum(solver, arguments):
    exact = solver(*HELIUM, *arguments, "bose")
    fine = solver(*HELIUM, *arguments, "bose", "chin", 400, (0.17, 1 / 3))
    assert scalars(fine) == approx(scalars(exact), rel=1e-4)


def test_distance_density_gives_norm_and_radius():
    pair = confined_pair(*HELIUM, 4.0, 10.8, 20, 1.0, "bose")
    r = np.linspace(0, 20, 4001)
    assert simpson(pair.distance_density(r), x=r) == approx(1)
    assert simpson(pair.distance_density(r) * r**2 / 4, x=r) == approx(pair.mean_square_radius)
