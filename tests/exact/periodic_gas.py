"""Particles without interaction in a periodic box.

With x_k = exp(-beta lam k^2) and R_j = Z_(N-j) / Z_N, which is zero for j > N, bosons have

    <n_k> = sum_j R_j x_k^j        <n_k n_l> = sum_ij R_(i+j) x_k^i x_l^j

for i, j >= 1 and k != l. For k = l the double sum is <n_k (n_k - 1)> / 2. Every sum over wave
vectors is then a product of sums along the axes. For fermions R_j takes the sign (-1)^(j-1), and
<n_k n_l> is minus the double sum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import hankel
from scipy.special import softmax

from .grid import NEGLIGIBLE
from .permutations import permutation_sum

ANGLES = 24  # quadrature points in a right angle


@dataclass(frozen=True)
class PeriodicGas:
    energy: float
    potential_energy: float
    heat_capacity: float
    pressure: float
    superfluid_fraction: float
    winding_square: float
    condensate_fraction: float
    exchange_fraction: float
    sign: float
    cycles: np.ndarray  # probability that a particle is in a cycle of length 1..count
    occupation: Callable  # <n_k> for wave vectors of shape (..., d)
    density_matrix: Callable  # n(r) / n(0), averaged over directions
    pair_distribution: Callable | None  # None for one particle
    scattering_function: Callable  # (q_vector, tau): <rho_q(tau) rho_-q(0)> / N


def _wave_numbers(length, diffusion, margin=0):
    """Those with a weight exp(-diffusion k^2) that counts, and `margin` more at each end."""
    last = int(length / (2 * np.pi) * np.sqrt(NEGLIGIBLE / diffusion)) + 1 + margin
    return 2 * np.pi / length * np.arange(-last, last + 1)


def _winding_square(length, diffusions):
    """<W^2> along one axis for each cycle, with weights exp(-W^2 / (4 diffusion))."""
    last = int(np.sqrt(4 * NEGLIGIBLE * diffusions.max()) / length) + 1
    squares = (length * np.arange(-last, last + 1)) ** 2
    return squares @ softmax(-squares[:, None] / (4 * diffusions), axis=0)


def _directions(dimensions):
    """Unit vectors and weights that average a function which is even along each axis."""
    if dimensions == 1:
        return np.ones((1, 1)), np.ones(1)
    angles = np.pi / 2 * (np.arange(ANGLES) + 0.5) / ANGLES
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if dimensions == 2:
        return circle, np.full(ANGLES, 1 / ANGLES)
    heights, weights = (part[ANGLES:] for part in np.polynomial.legendre.leggauss(2 * ANGLES))
    rings = np.kron(np.sqrt(1 - heights**2)[:, None], circle)
    return np.column_stack([rings, heights.repeat(ANGLES)]), weights.repeat(ANGLES) / ANGLES


def _mode_numbers(vectors, lengths):
    """The integers n of wave vectors 2 pi n / lengths."""
    vectors = np.atleast_1d(vectors)
    if vectors.shape[-1] != len(lengths):
        raise ValueError(f"a wave vector needs {len(lengths)} components")
    numbers = vectors * lengths / (2 * np.pi)
    if not np.allclose(numbers, np.rint(numbers), atol=1e-6):
        raise ValueError("a wave vector does not fit the box")
    return np.rint(numbers).astype(int)


def periodic_gas(count, lengths, temperature, statistics, lam=0.5):
    """The gas in a box with sides `lengths`. A cycle of j weighs z_j = sum_k x_k^j."""
    lengths = np.atleast_1d(lengths).astype(float)
    dimensions, beta = len(lengths), 1 / temperature
    sizes = np.arange(1, count + 1)
    diffusions = lam * beta * sizes
    axes = [_wave_numbers(length, lam * beta) for length in lengths]

    log_weights, means, variances = np.zeros((3, count))
    for k in axes:
        actions = np.outer(k**2, diffusions)
        shares = softmax(-actions, axis=0)
        mean = (shares * actions).sum(axis=0)
        log_weights += np.log(np.exp(-actions).sum(axis=0))
        means += mean
        variances += (shares * (actions - mean) ** 2).sum(axis=0)
    weights = np.exp(log_weights)
    cycles, action, heat_capacity, sign = permutation_sum(statistics, log_weights, means, variances)
    ratios = count * cycles / weights  # R_j. Boltzmann statistics keeps only the first.
    energy = temperature * action
    windings = sum(_winding_square(length, diffusions) for length in lengths)
    winding_square = (count * cycles / sizes) @ windings
    directions, solid_angles = _directions(dimensions)

    def propagators(r):
        """G_j = sum_k x_k^j exp(i k r), with shape (*r.shape, directions, count)."""
        product = 1.0
        for k, component in zip(axes, directions.T, strict=True):
            phases = np.multiply.outer(r, np.outer(component, k))
            product = product * (np.cos(phases) @ np.exp(-np.outer(k**2, diffusions)))
        return product

    def occupation(k_vectors):
        squares = np.square(2 * np.pi * _mode_numbers(k_vectors, lengths) / lengths).sum(axis=-1)
        return np.exp(-np.multiply.outer(squares, diffusions)) @ ratios

    def density_matrix(r):
        return propagators(r) @ ratios @ solid_angles / count

    def pair_distribution(r):
        """N (N - 1) g = sum_ij R_(i+j) (z_i z_j + G_i G_j) for bosons; fermions negate z_i z_j."""
        if statistics == "boltzmann":
            return np.ones(np.shape(r))
        joint, paths = hankel(np.append(ratios[1:], 0)), propagators(r)
        exchange = (paths @ joint * paths).sum(axis=-1) @ solid_angles
        direct = (-1 if statistics == "fermi" else 1) * weights @ joint @ weights
        return (direct + exchange) / (count * (count - 1))

    @np.vectorize(signature="(d),()->()")
    def scattering_function(q_vector, tau):
        """N F = sum_k <n_k (1 + n_(k+q))> exp(tau (e_k - e_(k+q))), where the 1 is j = 0."""
        if not 0 <= tau <= beta * (1 + 1e-12):
            raise ValueError("tau must lie between 0 and beta")
        numbers = _mode_numbers(q_vector, lengths)
        if not numbers.any():
            return float(count)
        terms = hankel(ratios)
        for length, number in zip(lengths, numbers, strict=True):
            k = _wave_numbers(length, lam * beta, margin=abs(number))
            shifted = k + 2 * np.pi * number / length
            left = np.exp(-np.outer(diffusions - lam * tau, k**2))
            terms *= left @ np.exp(-np.outer(shifted**2, diffusions - lam * (beta - tau)))
        return terms.sum() / count

    return PeriodicGas(
        energy=energy,
        potential_energy=0.0,
        heat_capacity=heat_capacity,
        pressure=2 * energy / (dimensions * lengths.prod()),
        superfluid_fraction=winding_square / (2 * dimensions * lam * beta * count),
        winding_square=winding_square,
        condensate_fraction=ratios.sum() / count,
        exchange_fraction=cycles[1:].sum(),
        sign=sign,
        cycles=cycles,
        occupation=occupation,
        density_matrix=density_matrix,
        pair_distribution=pair_distribution if count > 1 else None,
        scattering_function=scattering_function,
    )
