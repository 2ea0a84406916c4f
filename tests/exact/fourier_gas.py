"""Particles without interaction in a harmonic trap, on paths of a few Fourier modes.

With t = (beta omega)^2 and lengths in units of sqrt(2 lam beta), one coordinate of a particle has
the path x(u) = x + (x' - x) u + sum_k a_k sin(k pi u) and the action

    (x' - x)^2 / 2 + sum_k (pi k a_k)^2 / 4 + t <x(u)^2 + sigma^2(u)> / 2

where <> is the trapezoid rule, in which the sines are orthogonal. A cycle of n particles separates
into n waves with x' = x exp(i theta), and the Gaussian integral over the a_k leaves each wave a
stiffness D.
"""

from dataclasses import dataclass

import numpy as np

from .permutations import permutation_sum


@dataclass(frozen=True)
class FourierGas:
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float
    exchange_fraction: float
    sign: float


def _cycle(length, t, modes, slices, averaged):
    """ln z of one coordinate of a cycle, with beta d/dbeta and beta^2 d2/dbeta2 of it."""
    u = np.linspace(0, 1, slices + 1)
    weights = np.where((u == 0) | (u == 1), 0.5, 1) / slices
    waves = np.pi * np.arange(1, modes + 1)
    sines, p = np.sin(np.outer(u, waves)), waves**2
    tail = weights @ (u * (1 - u) - sines**2 @ (2 / p)) if averaged else 0.0

    turns = np.exp(2j * np.pi * np.arange(length) / length)
    lines = 1 + np.outer(turns - 1, u)
    square, couplings = np.abs(lines) ** 2 @ weights, 2 * np.abs(lines * weights @ sines) ** 2
    stiffness = np.abs(turns - 1) ** 2 + t * square - couplings @ (t**2 / (p + t))
    slope = (square - couplings @ (1 - p**2 / (p + t) ** 2)) / stiffness  # D' / D
    bend = -couplings @ (2 * p**2 / (p + t) ** 3) / stiffness  # D'' / D

    # -2 ln z and its derivatives by t
    value = np.log(stiffness).sum() + length * (np.log1p(t / p).sum() + t * tail)
    first = slope.sum() + length * ((1 / (p + t)).sum() + tail)
    second = (bend - slope**2).sum() - length * (1 / (p + t) ** 2).sum()
    return -value / 2, -t * first, -t * first - 2 * t**2 * second


def fourier_gas(
    count, statistics, temperature, modes, slices, averaged, dimensions, omega=1.0, lam=0.5
):
    """The gas in V = omega^2 r^2 / (4 lam), integrated over u_j = j / slices.

    `averaged` adds sigma^2(u) Laplacian V / 2, with sigma^2 the variance of the modes left out.
    """
    if slices <= modes:
        raise ValueError("there must be more slices than modes")
    t = (omega / temperature) ** 2
    terms = [_cycle(length, t, modes, slices, averaged) for length in range(1, count + 1)]
    log_weights, first, second = dimensions * np.transpose(terms)
    cycles, action, heat_capacity, sign = permutation_sum(statistics, log_weights, -first, second)
    energy = temperature * action
    # Z depends on beta omega alone, so the virial theorem survives the discretisation.
    return FourierGas(
        energy=energy,
        potential_energy=energy / 2,
        heat_capacity=heat_capacity,
        mean_square_radius=(energy / 2) / (omega**2 / (4 * lam)) / count,
        exchange_fraction=cycles[1:].sum(),
        sign=sign,
    )
