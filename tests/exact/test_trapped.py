"""Structure in a trap, and the solvers for central potentials, against second methods."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.linalg import eigvalsh_tridiagonal
from scipy.special import eval_hermite, factorial, jn_zeros, softmax

from tests.exact import (
    LAMBDA_PER_MASS,
    MASSES,
    POTENTIALS,
    field_particle,
    lennard_jones,
    one_particle,
    trapped_gas,
    trapped_pair,
    unequal_pair,
)

SCALARS = ["energy", "potential_energy", "heat_capacity", "mean_square_radius"]


def scalars(result, names=SCALARS):
    return {name: getattr(result, name) for name in names}


def oscillator_states(x, omega, lam, count):
    n, scale = np.arange(count)[:, None], np.sqrt(omega / (2 * lam))
    norms = np.sqrt(scale / (np.sqrt(np.pi) * 2.0**n * factorial(n)))
    return norms * eval_hermite(n, scale * x) * np.exp(-((scale * x) ** 2) / 2)


@pytest.mark.parametrize("statistics", ["bose", "boltzmann"])
def test_trapped_gas_structure_against_a_list_of_its_states(statistics):
    omega, lam, temperature, levels = 1.3, 0.7, 0.9, 18
    states = np.array(list(itertools.product(range(levels), repeat=3)))
    if statistics == "bose":
        states = states[(np.diff(states) >= 0).all(axis=1)]
    weights = softmax(-omega * states.sum(axis=1) / temperature)
    occupations = weights @ (states[:, :, None] == np.arange(levels)).sum(axis=1)
    x, step = np.linspace(-12, 12, 241, retstep=True)
    waves, shifted = (oscillator_states(x + r, omega, lam, levels) for r in (0, 0.8))

    gas = trapped_gas(3, omega, temperature, statistics, 1, lam=lam)
    assert gas.condensate_fraction == approx(occupations[0] / 3)
    assert gas.density_matrix(0.8) == approx(step * occupations @ (waves * shifted).sum(1) / 3)
    transforms = step * waves @ np.exp(1.1j * x)
    assert gas.momentum_distribution(1.1) == approx(occupations @ np.abs(transforms) ** 2)
    if statistics == "bose":
        assert gas.scattering_function is None
        return
    elements = step * (waves * np.exp(1.1j * x)) @ waves.T
    gaps = omega * np.subtract.outer(np.arange(levels), np.arange(levels))
    own = (occupations / 3 @ (np.abs(elements) ** 2 * np.exp(0.3 * gaps))).sum()
    distinct = 2 * np.abs(occupations / 3 @ elements.diagonal()) ** 2
    assert gas.scattering_function(1.1, 0.3) == approx(own + distinct)


@pytest.mark.parametrize(("dimensions", "surface"), [(2, 2 * np.pi), (3, 4 * np.pi)])
def test_trapped_momenta_give_count_and_kinetic_energy(dimensions, surface):
    gas = trapped_gas(5, 1.3, 0.9, "bose", dimensions, lam=0.7)
    k = np.linspace(0, 10, 2001)
    shells = surface * k ** (dimensions - 1) * gas.momentum_distribution(k)
    shells /= (2 * np.pi) ** dimensions
    assert simpson(shells, x=k) == approx(5)
    assert simpson(shells * 0.7 * k**2, x=k) == approx(gas.energy / 2)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_unequal_pair_on_a_spring_has_two_normal_modes(dimensions):
    lams, omega, spring, temperature = np.array([0.5, 0.15]), 1.2, 3.0, 0.8
    masses = 1 / (2 * lams)
    coupling = spring * np.array([[1, -1], [-1, 1]]) / np.sqrt(np.outer(masses, masses))
    squares, modes = np.linalg.eigh(omega**2 * np.eye(2) + coupling)
    x = np.sqrt(squares) / (2 * temperature)
    energies = dimensions * temperature * x / np.tanh(x)

    pair = unequal_pair(lambda r: spring * r**2 / 2, lams, omega, temperature, dimensions)
    assert pair.energy == approx(energies.sum())
    assert pair.potential_energy == approx(energies.sum() / 2)
    assert pair.heat_capacity == approx(dimensions * ((x / np.sinh(x)) ** 2).sum(), rel=1e-5)
    assert pair.kinetic_energies == approx(modes**2 @ energies / 2)
    assert pair.mean_square_radii == approx(modes**2 @ (energies / squares) / masses)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_free_bose_pair_is_the_ideal_gas(dimensions):
    pair = unequal_pair(None, (0.7, 0.7), 1.3, 0.9, dimensions, statistics="bose")
    gas = trapped_gas(2, 1.3, 0.9, "bose", dimensions, lam=0.7)
    names = [*SCALARS, "exchange_fraction"]
    assert scalars(pair, names) == approx(scalars(gas, names), rel=1e-5)


@pytest.mark.parametrize(
    ("potential", "mass", "statistics"),
    [
        (POTENTIALS["aziz-1979"], "He4", "bose"),
        (lennard_jones(34.2, 2.96), "H2", "boltzmann"),
        (lambda r: 20 * np.exp(-(r**2) / 4), "He4", "bose"),
    ],
)
def test_splines_agree_with_the_sinc_grid(potential, mass, statistics):
    lam = LAMBDA_PER_MASS / MASSES[mass]
    splines = unequal_pair(potential, (lam, lam), 6.0, 2.0, statistics=statistics)
    grid = trapped_pair(potential, lam, 6.0, 2.0, statistics)
    assert scalars(splines) == approx(scalars(grid), rel=2e-5)


@pytest.mark.parametrize(("dimensions", "omega", "energy"), [(3, 0.5, 2.0), (2, 1.0, 3.0)])
def test_repulsive_coulomb_pair_is_hookes_atom(dimensions, omega, energy):
    """The relative ground state is (1 + r / (d - 1)) exp(-omega r^2 / 4)."""
    pair = unequal_pair(lambda r: 1 / r, (0.3, 0.7), omega, 0.01, dimensions)
    assert pair.energy == approx(energy)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_attractive_coulomb_pair_is_hydrogen(dimensions):
    """A weak trap adds omega^2 <r^2> / (4 lam) to the ground state exp(-r / size)."""
    omega, size = 0.01, (dimensions - 1) / 2
    pair = unequal_pair(lambda r: -1 / r, (0.4, 0.1), omega, omega / 50, dimensions)
    shift = omega**2 / 2 * dimensions * (dimensions + 1) * size**2 / 4
    assert pair.energy == approx(-0.5 / size**2 + shift + dimensions * omega / 2)


@pytest.mark.parametrize("dimensions", [1, 2, 3])
def test_hard_spheres_against_second_differences(dimensions):
    """u = r^((d - 1) / 2) psi on two grids, extrapolated to zero spacing."""
    core, temperature = 0.8, 0.4

    def relative_energy(intervals):
        r, step = np.linspace(core, 8, intervals + 1, retstep=True)
        r, levels = r[1:-1], []
        momenta = np.arange(1 if dimensions == 1 else 9)
        for order in momenta + dimensions / 2 - 1:
            diagonal = 1 / step**2 + (order**2 - 1 / 4) / (2 * r**2) + r**2 / 2
            levels.append(eigvalsh_tridiagonal(diagonal, np.full(len(r) - 1, -0.5 / step**2)))
        copies = np.minimum(momenta + 1, 2) if dimensions < 3 else 2 * momenta + 1
        weights = copies[:, None] * softmax(-np.array(levels) / temperature)
        return np.average(levels, weights=weights)

    relative = (4 * relative_energy(300) - relative_energy(150)) / 3
    centre = dimensions / (2 * np.tanh(1 / (2 * temperature)))
    pair = unequal_pair(None, (0.2, 0.3), 1.0, temperature, dimensions, hard_core=core)
    assert pair.energy == approx(relative + centre)


def test_bosons_need_equal_masses():
    with pytest.raises(ValueError, match="equal masses"):
        unequal_pair(None, (0.2, 0.3), 1.0, 1.0, statistics="bose")


@pytest.mark.parametrize("dimensions", [2, 3])
def test_field_particle_in_a_harmonic_trap(dimensions):
    particle = field_particle(lambda r: 1.3**2 * r**2 / 2.8, 0.7, 0.9, dimensions)
    gas = trapped_gas(1, 1.3, 0.9, "boltzmann", dimensions, lam=0.7)
    assert scalars(particle) == approx(scalars(gas), rel=1e-5)


def test_field_particle_in_a_double_well():
    def potential(x):
        return -(x**2) / 2 + 0.04 * x**4

    grid = one_particle(potential, 0.4, points=200)
    assert scalars(field_particle(potential, 0.5, 0.4, 1)) == approx(scalars(grid), rel=1e-5)


def test_field_particle_in_a_hard_disc():
    levels = 0.5 * np.array([jn_zeros(abs(m), 5) for m in range(-10, 11)]).ravel() ** 2
    particle = field_particle(np.zeros_like, 0.5, 3.0, 2, wall=1.0)
    assert particle.energy == approx(softmax(-levels / 3.0) @ levels)
