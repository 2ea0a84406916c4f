"""The solvers for line averages, Fourier paths, wells, walls and fermions."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import simpson
from scipy.linalg import eigh_tridiagonal
from scipy.special import softmax

from tests.exact import (
    LAMBDA_PER_MASS,
    MASSES,
    POTENTIALS,
    chain_density_matrix,
    fourier_gas,
    line_averaged,
    periodic_gas,
    slater_sum,
    spectrum,
    square_well,
    trapped_gas,
    trapped_pair,
    walled_gas,
    walled_pair,
)
from tests.exact.radial import radial_averages

STATISTICS = ["bose", "fermi", "boltzmann"]
SCALARS = ["energy", "potential_energy", "heat_capacity", "mean_square_radius"]


def assert_same(result, expected, names, rel):
    for name in names:
        assert getattr(result, name) == approx(getattr(expected, name), rel=rel), name


def harmonic(x):
    return x**2 / 2


def mehler(x, x_prime, beta):
    action = ((x**2 + x_prime**2) * np.cosh(beta) - 2 * x * x_prime) / (2 * np.sinh(beta))
    return np.exp(-action) / np.sqrt(2 * np.pi * np.sinh(beta))


@pytest.mark.parametrize("averaged", [False, True])
def test_one_straight_link_is_a_fourier_path_without_modes(averaged):
    expected = fourier_gas(1, "bose", 0.7, 0, 4000, averaged, 1)
    assert_same(line_averaged(harmonic, 0.7, 1, averaged=averaged), expected, SCALARS, 1e-6)


@pytest.mark.parametrize("slices", [2, 5])
def test_line_averages_are_derivatives_of_the_trace(slices):
    x, step = np.linspace(-4, 4, 60), 1e-3

    def quartic(x):
        return x**4 / 4 - x / 2

    def log_trace(beta=2.0, g=1.0):
        arguments = x, x, beta, slices, "line-average+laplacian", 0.3, 4, 60
        return np.log(chain_density_matrix(lambda x: g * quartic(x), *arguments).sum())

    result = line_averaged(quartic, 0.5, slices, 0.3, averaged=True, extent=4, points=60)
    below, at, above = log_trace(2 - step), log_trace(), log_trace(2 + step)
    assert result.energy == approx((below - above) / (2 * step), abs=1e-6)
    assert result.heat_capacity == approx(4 * (below - 2 * at + above) / step**2, abs=1e-4)
    by_scale = (log_trace(g=1 - step) - log_trace(g=1 + step)) / (2 * step)
    assert result.potential_energy == approx(by_scale / 2, abs=1e-6)


@pytest.mark.parametrize(
    ("rule", "composed", "one_link"),
    [
        ("endpoint", 1, 1),
        ("primitive", 2, 1),
        ("line-average", 1, 2),
        ("line-average+laplacian", 2, 3),
    ],
)
def test_orders_of_the_rules(rule, composed, one_link):
    def error(beta, slices):
        value = chain_density_matrix(harmonic, 0.3, 0.9, beta, slices, rule)
        return value / mehler(0.3, 0.9, beta) - 1

    assert np.log2(error(1, 32) / error(1, 64)) == approx(composed, abs=0.05)
    assert np.log2(error(0.004, 1) / error(0.002, 1)) == approx(one_link, abs=0.05)


@pytest.mark.parametrize("statistics", STATISTICS)
def test_fourier_gas_reaches_the_continuum(statistics):
    result = fourier_gas(3, statistics, 1.1, 64, 512, True, 2, omega=1.3, lam=0.8)
    expected = trapped_gas(3, 1.3, 1.1, statistics, 2, lam=0.8)
    assert_same(result, expected, [*SCALARS, "exchange_fraction", "sign"], 1e-4)


@pytest.mark.parametrize("averaged", [False, True])
def test_fourier_gas_against_determinants(averaged):
    """Two fermions with two modes each, in the coordinates x, x', a_1, a_2, a_1', a_2'."""
    u, weights, k = np.arange(5) / 4, np.array([1, 2, 2, 2, 1]) / 8, np.pi * np.array([1, 2])
    sines, unit = np.sin(np.outer(u, k)), np.eye(6)

    def weight(beta, ends):
        form = np.diag([0, 0, *k**2, *k**2]) / (2 * beta)
        for start, end, a in zip(unit[:2], unit[ends], (unit[2:4], unit[4:]), strict=True):
            path = start + np.outer(u, end - start) + sines @ a
            form += np.outer(end - start, end - start) / beta + beta * (path.T * weights) @ path
        tail = averaged * beta * weights @ (u * (1 - u) - 2 * sines**2 @ k**-2)
        return np.exp(-beta * tail) / np.sqrt(np.linalg.det(form)) / beta**3

    direct, exchanged = (
        np.array([weight(b, ends) for b in (1.499, 1.5, 1.501)]) for ends in ([0, 1], [1, 0])
    )
    below, at, above = np.log(direct - exchanged)
    result = fourier_gas(2, "fermi", 1 / 1.5, 2, 4, averaged, 1)
    assert result.sign == approx(((direct - exchanged) / (direct + exchanged))[1])
    assert result.energy == approx((below - above) / 0.002, rel=1e-6)
    assert result.heat_capacity == approx(1.5**2 * (below - 2 * at + above) / 1e-6, rel=1e-5)


def test_reference_levels():
    assert spectrum(lambda x: 0.04 * x**4 - x**2 / 2).gap == approx(0.021023, abs=5e-7)
    morse = spectrum(lambda x: 10 * (1 - np.exp(-x)) ** 2)
    assert morse.levels[:2] == approx([2.111068, 5.583204], abs=5e-7)


def test_spectrum_of_a_shifted_oscillator():
    result, x = spectrum(lambda x: harmonic(x - 1), points=150), np.array([-0.4, 0.3, 1.7])
    tau = np.array([0, 0.5, 2])
    assert result.ground_state(x + 1) == approx(np.exp(-harmonic(x)) / np.pi**0.25)
    assert result.density_matrix(x + 1, 1.2, 0.7) == approx(mehler(x, 0.2, 0.7))
    assert result.density(x + 1, 0.5) == approx(2 * np.sinh(1) * mehler(x, x, 2))
    assert result.energy(0.5) == approx(0.5 / np.tanh(1))
    assert result.mean_position(0.5) == approx(1)
    assert result.correlation(tau, 0.5) == approx(np.cosh(1 - tau) / (2 * np.sinh(1)))


def test_square_well_with_one_level_in_closed_form():
    """z = w = pi / 4 solves z tan z = w."""
    w = np.pi / 4
    result = square_well(w**2, 2, 1, 1)
    assert result.levels == approx([-(w**2) / 2])
    assert result.potential_energy == approx(-(w**2) * (w + 0.5) / (w + 1))


@pytest.mark.parametrize(("dimensions", "degeneracies"), [(1, [1, 1, 1, 1]), (3, [1, 3, 5, 1])])
def test_square_well_against_finite_differences(dimensions, degeneracies):
    h = 0.002
    r, states = np.arange(h / 2, 14, h), []
    for momentum in range(2 if dimensions == 1 else 4):
        spin, field = momentum * (dimensions == 3), -14.0 * (r < 1)
        diagonal = 1 / h**2 + field + spin * (spin + 1) / (2 * r**2)
        diagonal[0] += (-1) ** (momentum + (dimensions == 1)) / (2 * h**2)
        levels, waves = eigh_tridiagonal(
            diagonal, np.full(len(r) - 1, -0.5 / h**2), select="v", select_range=(-14, 0)
        )
        states += (2 * spin + 1) * list(zip(levels, field @ waves**2, r**2 @ waves**2, strict=True))
    expected = softmax(-np.array(states)[:, 0] / 5) @ np.array(states)
    result = square_well(14, 2, 5, dimensions)
    assert list(result.degeneracies) == degeneracies
    assert [result.energy, result.potential_energy, result.mean_square_radius] == approx(
        expected, rel=1e-4
    )


def test_one_particle_between_walls():
    assert walled_gas(1, "boltzmann", 1, 2).energy == approx(4.943826, abs=5e-7)
    box, sides = (
        walled_gas(1, "bose", [1, 2, 3], 2),
        [walled_gas(1, "bose", side, 2) for side in (1, 2, 3)],
    )
    for name in ["energy", "heat_capacity", "mean_square_radius"]:
        assert getattr(box, name) == approx(sum(getattr(side, name) for side in sides))


@pytest.mark.parametrize("statistics", STATISTICS)
def test_walled_gas_is_a_walled_pair_without_interaction(statistics):
    gas, x = walled_gas(2, statistics, 3, 1.5), np.linspace(-1.5, 1.5, 201)
    pair = walled_pair(np.zeros_like, 3, 1.5, statistics, modes=12)
    assert_same(pair, gas, ["energy", "mean_square_radius", "sign"], 1e-9)
    assert simpson(gas.density(x), x=x) == approx(2)
    assert simpson(x**2 * gas.density(x), x=x) == approx(2 * gas.mean_square_radius)


@pytest.mark.parametrize(("statistics", "parity"), [("bose", 1), ("fermi", -1)])
def test_walled_pair_against_a_grid(statistics, parity):
    def potential(r):
        return 3 * np.exp(-(r**2))

    n = np.arange(1, 21)
    x, modes = 3 * n / 21, np.sqrt(2 / 21) * np.sin(np.pi * np.outer(n, n) / 21)
    kinetic, field = (modes * (np.pi * n / 3) ** 2 / 2) @ modes, potential(x[:, None] - x).ravel()
    total = np.kron(kinetic, np.eye(20)) + np.kron(np.eye(20), kinetic) + np.diag(field)
    levels, states = np.linalg.eigh(total)
    swapped = states.reshape(20, 20, -1).swapaxes(0, 1).reshape(400, -1)
    weights = states * (states + parity * swapped) * np.exp(-levels)
    result = walled_pair(potential, 3, 1, statistics, modes=16)
    assert result.energy == approx((weights @ levels).sum() / weights.sum(), rel=1e-4)
    assert result.potential_energy == approx((field @ weights).sum() / weights.sum(), rel=1e-4)


def test_slater_sum_of_a_spring():
    r = np.array([0.1, 0.77, 2.0])
    direct, exchange = slater_sum(harmonic, 0.25, 1, r)
    across = mehler(0, 0, 1) ** 2 * (2 * np.pi) ** 1.5
    assert direct == approx(across * mehler(r, r, 1), abs=1e-6)
    assert exchange == approx(across * mehler(r, -r, 1), abs=1e-6)


def test_slater_sum_of_trapped_helium_against_splines():
    def potential(r):
        return POTENTIALS["aziz-1979"](r) + 2 * r**2

    lam, r = LAMBDA_PER_MASS / MASSES["He4"], np.linspace(1, 9, 161)
    direct, exchange = simpson(r**2 * np.array(slater_sum(potential, lam, 4, r)), x=r)
    expected = radial_averages(potential, 2 * lam, 4, 3)
    assert exchange / direct == approx(1 - 2 * expected.odd_share, abs=1e-5)


def test_trapped_fermions():
    assert trapped_gas(3, 1, 1, "fermi").sign == approx(0.55601, abs=5e-6)
    pair = trapped_pair(np.zeros_like, 0.5, 1, 0.7, "fermi")
    names = [*SCALARS, "superfluid_fraction", "exchange_fraction", "sign"]
    assert_same(pair, trapped_gas(2, 1, 0.7, "fermi"), names, 1e-5)
    with pytest.raises(ValueError, match="sign is too small"):
        trapped_gas(10, 1, 0.1, "fermi")


def test_periodic_fermions_against_a_list_of_states():
    k = 2 * np.pi / 5 * np.arange(-7, 8)
    fermions = np.array(list(itertools.combinations(k, 3)))
    bosons = np.array(list(itertools.combinations_with_replacement(k, 3)))
    levels = harmonic(fermions).sum(axis=1)
    weights = softmax(-levels / 1.5)
    result = periodic_gas(3, 5, 1.5, "fermi")
    assert result.energy == approx(weights @ levels)
    assert result.heat_capacity == approx(weights @ (levels - result.energy) ** 2 / 1.5**2)
    bose_sum = np.exp(-harmonic(bosons).sum(axis=1) / 1.5).sum()
    assert result.sign == approx(np.exp(-levels / 1.5).sum() / bose_sum)
    filled = (fermions[..., None] == k).any(axis=1)
    assert result.occupation(k[:, None]) == approx(weights @ filled, abs=1e-12)
    holes = np.abs(np.exp(0.8j * fermions).sum(axis=1)) ** 2
    assert result.pair_distribution(0.8) == approx(weights @ (9 - holes) / 6)
    jumps = (filled[:, :-1] & ~filled[:, 1:]) @ np.exp(-0.2 * np.diff(harmonic(k)))
    assert result.scattering_function([k[8]], 0.2) == approx(weights @ jumps / 3)
