"""Two equal interacting particles in a periodic box, in plane waves.

With k_1 = K / 2 + q and k_2 = K / 2 - q, the kinetic energy is lam K^2 / 2 + 2 lam q^2. Along an
axis both k_i are multiples of 2 pi / L, so the relative motion is periodic where K is an even
multiple and antiperiodic where it is odd. It is also even or odd under reflection of that axis.
These four choices for each axis split the Hamiltonian into blocks. Bosons have the blocks that are
odd along an even number of axes.
"""

import itertools
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.fft import dctn
from scipy.special import j0, logsumexp, softmax

from .cycles import check_statistics
from .grid import NEGLIGIBLE

FIRST_BLOCK = {1: 30, 2: 80, 3: 120}  # waves in a block, before any refinement
LARGEST_BLOCK = 2000


@dataclass(frozen=True)
class PeriodicPair:
    energy: float
    potential_energy: float
    heat_capacity: float
    pressure: float
    superfluid_fraction: float
    condensate_fraction: float
    exchange_fraction: float  # probability of the exchanged permutation
    pair_distribution: Callable


class _Axis(NamedTuple):
    length: float
    antiperiodic: int
    odd: int


class _Block(NamedTuple):
    log_partition: float
    energy: float
    variance: float
    centre_energy: float
    condensate_fraction: float
    series: np.ndarray  # g = sum_n series[n] prod cos(2 pi n x / L)


def _centre_of_mass(axis, lam, beta):
    """ln Z, and the mean and variance of the energy, over the K that go with this axis."""
    last = int(axis.length / (4 * np.pi) * np.sqrt(2 * NEGLIGIBLE / (lam * beta))) + 2
    numbers = 2 * np.arange(-last, last + 1) + axis.antiperiodic
    levels = lam / 2 * (2 * np.pi * numbers / axis.length) ** 2
    weights = softmax(-beta * levels)
    mean = weights @ levels
    return logsumexp(-beta * levels), mean, weights @ (levels - mean) ** 2


def _standing_waves(axes, cutoff):
    """The wave numbers m = q L / (2 pi) up to the cutoff, as (axis, wave), and each q^2."""
    lengths = np.array([axis.length for axis in axes])
    firsts = [1 / 2 if axis.antiperiodic else axis.odd for axis in axes]
    ranges = map(np.arange, firsts, cutoff * lengths / (2 * np.pi) + 2)
    numbers = np.reshape(np.meshgrid(*ranges), (len(axes), -1))
    squares = (2 * np.pi / lengths) ** 2 @ numbers**2
    kept = squares <= max(cutoff**2, squares.min())
    return numbers[:, kept], squares[kept]


def _products(axes, numbers, shape):
    """The signs and flat indices of the cosines in the product of any two waves.

    Along each axis it is cos (m - m') + cos (m + m') for even waves, and minus for odd ones.
    """
    terms = [(1, 0)]
    for axis, m, size in zip(axes, numbers, shape, strict=True):
        difference, total = np.abs(m[:, None] - m).astype(int), (m[:, None] + m).astype(int)
        choices = [(1, difference), ((-1) ** axis.odd, total)]
        terms = [(sign * new, size * index + n) for sign, index in terms for new, n in choices]
    return terms


def _block(axes, harmonics, lam, beta, cutoff):
    """Thermal averages in one block, given the harmonics of the potential."""
    numbers, squares = _standing_waves(axes, cutoff)
    products = _products(axes, numbers, harmonics.shape)
    norms = 2 ** (-(numbers == 0).sum(axis=0) / 2)
    norms = np.outer(norms, norms)
    kinetic = 2 * lam * squares
    field = norms * sum(sign * harmonics.take(index) for sign, index in products)
    levels, states = np.linalg.eigh(np.diag(kinetic) + field)

    weights = softmax(-beta * levels)
    energy = weights @ levels
    occupied = weights > np.exp(-NEGLIGIBLE)
    density = (states[:, occupied] * weights[occupied]) @ states[:, occupied].T
    terms = (norms * density).ravel()
    series = sum(sign * np.bincount(n.ravel(), terms, harmonics.size) for sign, n in products)
    log_centre, centre, variance = np.sum([_centre_of_mass(a, lam, beta) for a in axes], axis=0)
    return _Block(
        log_partition=logsumexp(-beta * levels) + log_centre,
        energy=energy + centre,
        variance=weights @ (levels - energy) ** 2 + variance,
        centre_energy=centre,
        # The first particle is at rest if K = -2 q, and then both energies are 2 lam q^2.
        condensate_fraction=density.diagonal() @ np.exp(-beta * kinetic - log_centre),
        series=series.reshape(harmonics.shape),
    )


def _harmonics(function, lengths, cutoff):
    """Means over the box of function(r) prod cos(2 pi n x / L), for all n that two waves give."""
    sizes = (cutoff * lengths / np.pi).astype(int) + 3
    points = {1: 16, 2: 6, 3: 3}[len(lengths)] * sizes  # midpoints over half of each side
    grids = [side / 2 * (np.arange(n) + 0.5) / n for side, n in zip(lengths, points, strict=True)]
    r = np.sqrt(reduce(np.add.outer, [x**2 for x in grids]))
    return dctn(function(r))[tuple(map(slice, sizes))] / np.prod(2 * points)


def _pair_distribution(series, lengths):
    """g(r) from its cosine series, in which each term has a simple average over directions."""
    numbers = [np.arange(size) for size in series.shape]
    squares = [(2 * np.pi * n / length) ** 2 for n, length in zip(numbers, lengths, strict=True)]
    k = np.sqrt(reduce(np.add.outer, squares))
    kept = series != 0
    average = {1: np.cos, 2: j0, 3: lambda phase: np.sinc(phase / np.pi)}[len(lengths)]
    return lambda r: average(np.multiply.outer(r, k[kept])) @ series[kept]


def _solve(potential, lam, lengths, beta, statistics, cutoff):
    """The averages with relative wave vectors up to `cutoff`."""
    dimensions = len(lengths)
    harmonics = _harmonics(potential, lengths, cutoff)
    virials = _harmonics(
        lambda r: (potential(r * (1 + 1e-5)) - potential(r * (1 - 1e-5))) / 2e-5, lengths, cutoff
    )

    # Blocks that differ by a swap of equal sides are alike in all that is asked of them.
    choices = [[_Axis(side, *pair) for pair in np.ndindex(2, 2)] for side in lengths]
    copies = Counter(tuple(sorted(axes)) for axes in itertools.product(*choices))
    blocks = [_block(axes, harmonics, lam, beta, cutoff) for axes in copies]
    weights = softmax([block.log_partition for block in blocks] + np.log(list(copies.values())))
    exchange_fraction = 0.0
    if statistics == "bose":
        odd = np.array([sum(axis.odd for axis in axes) % 2 == 1 for axes in copies])
        exchange_fraction = (1 - weights[odd].sum() / weights[~odd].sum()) / 2
        weights[odd] = 0
        weights /= weights.sum()

    def average(name):
        return np.average([getattr(block, name) for block in blocks], axis=0, weights=weights)

    energy, series = average("energy"), average("series")
    potential_energy, virial = np.vdot(series, harmonics), np.vdot(series, virials)
    between_blocks = weights @ [(block.energy - energy) ** 2 for block in blocks]
    return PeriodicPair(
        energy=energy,
        potential_energy=potential_energy,
        heat_capacity=beta**2 * (average("variance") + between_blocks),
        pressure=(2 * (energy - potential_energy) - virial) / (dimensions * lengths.prod()),
        superfluid_fraction=1 - 2 * beta * average("centre_energy") / dimensions,
        condensate_fraction=average("condensate_fraction"),
        exchange_fraction=exchange_fraction,
        pair_distribution=_pair_distribution(series, lengths),
    )


def _figures(pair, lengths, temperature):
    """What must converge, in units that make each of order one."""
    energies = [pair.energy, pair.potential_energy, pair.pressure * lengths.prod()]
    numbers = [pair.heat_capacity, pair.superfluid_fraction, pair.condensate_fraction]
    distribution = pair.pair_distribution(np.linspace(0, lengths.min() / 2, 21)[1:])
    return np.concatenate([np.array(energies) / temperature, numbers, distribution])


def periodic_pair(potential, lam, lengths, temperature, statistics, tolerance=1e-4):
    """V = potential(minimum-image distance), which must be soft and smooth.

    The number of waves doubles until no figure moves by more than `tolerance`, relative to itself
    or to 1, with energies in units of the temperature. The finer result is returned.
    """
    check_statistics(statistics)
    lengths = np.sort(np.atleast_1d(lengths)).astype(float)
    dimensions = len(lengths)
    octant = {1: 1, 2: np.pi / 4, 3: np.pi / 6}[dimensions]
    size, previous = FIRST_BLOCK[dimensions], None
    while size <= LARGEST_BLOCK:
        cutoff = 2 * np.pi * (size / (octant * lengths.prod())) ** (1 / dimensions)
        pair = _solve(potential, lam, lengths, 1 / temperature, statistics, cutoff)
        figures = _figures(pair, lengths, temperature)
        if previous is not None and np.allclose(previous, figures, tolerance, tolerance):
            return pair
        size, previous = 2 * size, figures
    raise ValueError("the plane waves do not converge: the potential is too hard or too narrow")
