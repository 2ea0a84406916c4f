"""The solvers for periodic boxes against reference figures, closed forms and brute force."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import circulant
from scipy.special import j0, logsumexp, mathieu_a, softmax

from tests.exact import hard_rods, lattice_particle, periodic_gas, periodic_pair

STATISTICS = ["bose", "boltzmann"]
PAIR_SCALARS = [
    "energy",
    "potential_energy",
    "heat_capacity",
    "pressure",
    "superfluid_fraction",
    "condensate_fraction",
    "exchange_fraction",
]


def scalars(result, names=PAIR_SCALARS):
    return {name: getattr(result, name) for name in names}


def gaussian(r):
    return 3 * np.exp(-((r / 0.5) ** 2))


def test_eight_bosons_in_a_cube():
    gas = periodic_gas(8, [4, 4, 4], 0.8, "bose")
    assert gas.energy == approx(3.84640, abs=1e-5)
    assert gas.heat_capacity == approx(13.2632, abs=1e-4)
    assert gas.superfluid_fraction == approx(0.53717, abs=1e-5)
    assert gas.condensate_fraction == approx(0.71311, abs=1e-5)


@pytest.mark.parametrize("statistics", STATISTICS)
@pytest.mark.parametrize(
    ("count", "lengths", "last"),
    [(1, [3.0], 7), (3, [5.0], 7), (3, [2.0, 2.6], 3), (2, [1.8, 2.0, 2.3], 2)],
)
def test_gas_against_a_list_of_its_states(count, lengths, last, statistics):
    lam, beta, tau, dimensions = 0.6, 0.9, 0.2, len(lengths)
    step = 2 * np.pi / np.array(lengths)
    k = step * np.array(list(itertools.product(range(-last, last + 1), repeat=dimensions)))
    single = lam * (k**2).sum(axis=1)
    k, single = k[beta * single < 28], single[beta * single < 28]
    states = np.array(list(itertools.product(range(len(k)), repeat=count)))
    if statistics == "bose":
        states = states[(np.diff(states) >= 0).all(axis=1)]
    n = (states[:, :, None] == np.arange(len(k))).sum(axis=1)
    levels = n @ single
    weights = softmax(-beta * levels)
    energy, occupations, joint = weights @ levels, weights @ n, (n.T * weights) @ n
    momentum = weights @ ((n @ k) ** 2).sum(axis=1)

    gas = periodic_gas(count, lengths, 1 / beta, statistics, lam)
    assert gas.energy == approx(energy)
    assert gas.heat_capacity == approx(beta**2 * weights @ (levels - energy) ** 2)
    assert gas.superfluid_fraction == approx(1 - 2 * lam * beta * momentum / (dimensions * count))
    assert gas.occupation(k) == approx(occupations, abs=1e-9)
    assert gas.condensate_fraction == approx(occupations[single.argmin()] / count)

    r = np.linspace(0, min(lengths) / 2, 4)
    average = [np.cos, j0, lambda phase: np.sinc(phase / np.pi)][dimensions - 1]
    waves = average(np.outer(r, np.linalg.norm(k, axis=1)))
    assert gas.density_matrix(r) == approx(waves @ occupations / count)

    exchange = (statistics == "bose") * (joint - np.diag(joint.diagonal()))
    if count > 1:
        waves = average(np.multiply.outer(r, np.linalg.norm(k[:, None] - k, axis=-1)))
        excess = (waves * exchange).sum(axis=(1, 2)) / (count * (count - 1))
        assert gas.pair_distribution(r) == approx(1 + excess)

    q = step * [1, -1, 0][:dimensions]
    lands = np.isclose(k[:, None] + q, k).all(axis=-1)
    decay = np.exp(-tau * (lam * ((k + q) ** 2).sum(axis=1) - single))
    expected = (occupations + (exchange * lands).sum(axis=1)) / count
    found = gas.scattering_function(q, [0, tau, beta - tau, beta])
    assert found == approx([expected.sum(), expected @ decay, expected @ decay, expected.sum()])


def test_gas_is_classical_when_hot_and_condensed_when_cold():
    hot = periodic_gas(5, [20, 30], 10.0, "boltzmann")
    assert [hot.energy, hot.pressure, hot.winding_square] == approx([50, 50 / 600, 0])
    assert hot.density_matrix(0.3) == approx(np.exp(-(0.3**2) * 10 / 2))
    cold = periodic_gas(64, [2, 3, 4], 0.02, "bose")
    assert [cold.superfluid_fraction, cold.condensate_fraction] == approx([1, 1])
    assert cold.cycles == approx(np.full(64, 1 / 64))
    assert cold.pair_distribution(0.5) == approx(1)


def test_wave_vectors_must_fit_the_box():
    with pytest.raises(ValueError, match="does not fit"):
        periodic_gas(2, [4.0], 1.0, "bose").scattering_function([1.0], 0)


@pytest.mark.parametrize(
    ("lengths", "statistics"),
    [([4.0], "bose"), ([4.0], "boltzmann"), ([5.0, 3.0], "bose"), ([3.0, 3.0, 3.0], "bose")],
)
def test_pair_without_interaction_is_the_ideal_gas(lengths, statistics):
    pair = periodic_pair(np.zeros_like, 0.7, lengths, 1.1, statistics)
    gas = periodic_gas(2, lengths, 1.1, statistics, lam=0.7)
    assert scalars(pair) == approx(scalars(gas))
    r = np.linspace(0, 1.5, 7)
    assert pair.pair_distribution(r) == approx(gas.pair_distribution(r))


def plane_wave_pair(lam, lengths, beta, statistics, last):
    """ln Z and averages for `gaussian`, in states |k_1, K - k_1> with no use of reflections."""
    dimensions, volume = len(lengths), np.prod(lengths)
    step = 2 * np.pi / np.array(lengths)
    numbers = np.array(list(itertools.product(range(-last, last + 1), repeat=dimensions)))
    transfer = np.square(step * (numbers[:, None] - numbers)).sum(axis=-1)
    field = 3 * (np.pi / 4) ** (dimensions / 2) * np.exp(-transfer / 16) / volume
    rows = []
    for total in itertools.product(range(5), repeat=dimensions):
        kept = (np.abs(total - numbers) <= last).all(axis=1)
        first, block = numbers[kept], field[np.ix_(kept, kept)]
        kinetic = lam * (first**2 + (total - first) ** 2) @ step**2
        levels, states = np.linalg.eigh(np.diag(kinetic) + block)
        swapped = (states * states[::-1]).sum(axis=0)  # k_1 -> K - k_1 reverses the list
        copies = 2 ** np.count_nonzero(total) * (1 + (statistics == "bose") * swapped)
        potentials = (states * (block @ states)).sum(axis=0)
        momentum = np.full(len(levels), np.square(step * total).sum())
        rows.append([copies, levels, potentials, momentum, ~first.any(axis=1) @ states**2])
    copies, levels, potentials, momentum, resting = np.concatenate(rows, axis=1)
    log_partition = logsumexp(-beta * levels, b=copies)
    weights = copies * np.exp(-beta * levels - log_partition)
    return log_partition, {
        "energy": weights @ levels,
        "potential_energy": weights @ potentials,
        "heat_capacity": beta**2 * (weights @ levels**2 - (weights @ levels) ** 2),
        "superfluid_fraction": 1 - beta * lam * weights @ momentum / dimensions,
        "condensate_fraction": weights @ resting,
    }


@pytest.mark.parametrize(
    ("lengths", "statistics", "last"),
    [([4.0], "bose", 14), ([4.0], "boltzmann", 14), ([3.6, 4.0], "bose", 6)],
)
def test_pair_against_plane_waves_of_both_particles(lengths, statistics, last):
    pair = periodic_pair(gaussian, 0.5, lengths, 0.7, statistics)
    _, expected = plane_wave_pair(0.5, lengths, 1 / 0.7, statistics, last)
    assert scalars(pair, expected) == approx(expected, rel=2e-5)

    dimensions = len(lengths)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    r = 0.9 * (1 + nodes)
    shells = 0.9 * weights * [2, 2 * np.pi * r][dimensions - 1] / np.prod(lengths)
    assert shells @ (pair.pair_distribution(r) * gaussian(r)) == approx(
        pair.potential_energy, rel=2e-5
    )


def test_pair_pressure_is_the_slope_of_the_free_energy():
    small, large = (plane_wave_pair(0.5, [side], 1 / 0.7, "bose", 14)[0] for side in (3.999, 4.001))
    pair = periodic_pair(gaussian, 0.5, [4.0], 0.7, "bose")
    assert pair.pressure == approx(0.7 * (large - small) / 0.002, rel=1e-5)


@pytest.mark.parametrize("count", [2, 3])
def test_hard_rods_against_a_lattice(count):
    """Second differences on three lattices, extrapolated to zero spacing."""
    length, diameter, lam, temperature = 6.0, 1.0, 0.5, 0.6

    def lattice_energy(sites):
        spacing = length / sites
        states = [
            state
            for state in itertools.combinations(range(sites), count)
            if np.diff([*state, state[0] + sites]).min() > round(diameter / spacing)
        ]
        index = {state: i for i, state in enumerate(states)}
        hops = np.zeros((len(states), len(states)))
        for state, rod in itertools.product(states, range(count)):
            moved = tuple(sorted((x + (i == rod)) % sites for i, x in enumerate(state)))
            if moved in index:
                hops[index[state], index[moved]] += 1
        levels = lam / spacing**2 * (2 * count - np.linalg.eigvalsh(hops + hops.T))
        return softmax(-levels / temperature) @ levels

    sites = np.array([18, 24, 30])
    expected = np.polyfit(1 / sites**2, [lattice_energy(n) for n in sites], 2)[-1]
    rods = hard_rods(count, length, diameter, temperature, lam)
    assert rods.energy == approx(expected, rel=1e-4)


@pytest.mark.parametrize("count", [2, 3])
def test_hard_rod_pressure(count):
    """dE/dL = T dP/dT - P, and the ground state has E = lam pi^2 N (N^2 - 1) / (3 (L - N a)^2)."""

    def rods(length=6.0, temperature=0.6):
        return hard_rods(count, length, 1.0, temperature)

    by_length = (rods(length=6.0001).energy - rods(length=5.9999).energy) / 2e-4
    by_heat = (rods(temperature=0.6001).pressure - rods(temperature=0.5999).pressure) / 2e-4
    assert by_length == approx(0.6 * by_heat - rods().pressure)
    ground = np.pi**2 * count * (count**2 - 1) / (6 * (6 - count) ** 2)
    assert rods(temperature=0.001).pressure == approx(2 * ground / (6 - count))


def test_lattice_particle_closed_forms():
    free = lattice_particle(np.zeros_like, 3.0, 0.7, 0.9)
    gas = periodic_gas(1, [3.0], 0.9, "boltzmann", lam=0.7)
    names = ["energy", "heat_capacity", "superfluid_fraction"]
    assert scalars(free, names) == approx(scalars(gas, names))
    cold = lattice_particle(lambda x: 3 * np.cos(2 * x), np.pi, 1.0, 0.01)
    assert cold.energy == approx(mathieu_a(0, 1.5))


def test_lattice_particle_against_a_sum_over_windings():
    """The weight of each winding is a Fourier coefficient of Z under a twist."""
    length, lam, beta = 3.0, 0.5, 2.5

    def potential(x):
        return np.cos(4 * np.pi * x / length) + 0.5 * np.sin(2 * np.pi * x / length + 0.3)

    values = potential(length * np.arange(41) / 41)

    def spectrum(twist):
        k = 2 * np.pi * (np.fft.fftfreq(41, 1 / 41) + twist) / length
        return np.linalg.eigh(circulant(np.fft.ifft(lam * k**2)) + np.diag(values))

    twisted = [np.exp(-beta * spectrum(twist)[0]).sum() for twist in np.arange(16) / 16]
    windings = length * np.fft.fftfreq(16, 1 / 16)
    square = np.average(windings**2, weights=np.fft.fft(twisted).real)
    levels, states = spectrum(0)
    particle = lattice_particle(potential, length, lam, 1 / beta)
    assert particle.superfluid_fraction == approx(square / (2 * lam * beta))
    assert particle.potential_energy == approx(values @ abs(states) ** 2 @ softmax(-beta * levels))
