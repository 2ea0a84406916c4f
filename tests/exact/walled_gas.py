"""Particles without interaction in a box with hard walls, centred on the origin."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from .grid import NEGLIGIBLE
from .permutations import permutation_sum


@dataclass(frozen=True)
class WalledGas:
    energy: float
    heat_capacity: float
    mean_square_radius: float
    sign: float
    density: Callable | None  # number density at x; one dimension only


def walled_gas(count, statistics, lengths, temperature, lam=0.5):
    """The gas in a box with sides `lengths`. A cycle of k weighs as one particle at k beta."""
    lengths = np.atleast_1d(lengths).astype(float)
    sizes = np.arange(1, count + 1)
    log_weights, means, variances, squares = np.zeros((4, count))
    ground = 0.0
    for length in lengths:
        lowest = lam * (np.pi / length) ** 2
        n = np.arange(1, np.sqrt(NEGLIGIBLE * temperature / lowest) + count + 2)
        actions = np.outer(lowest * (n**2 - 1), sizes / temperature)
        shares = softmax(-actions, axis=0)
        mean = (shares * actions).sum(axis=0)
        ground += count * lowest
        log_weights += logsumexp(-actions, axis=0)
        means += mean
        variances += (shares * (actions - mean) ** 2).sum(axis=0)
        squares += length**2 * (1 / 12 - 1 / (2 * (np.pi * n) ** 2)) @ shares
    cycles, action, heat_capacity, sign = permutation_sum(statistics, log_weights, means, variances)

    def density(x):
        phase = np.pi * np.clip(np.asarray(x) / length + 1 / 2, 0, 1)
        return count * 2 / length * np.sin(phase[..., None] * n) ** 2 @ (shares @ cycles)

    return WalledGas(
        energy=ground + temperature * action,
        heat_capacity=heat_capacity,
        mean_square_radius=cycles @ squares,
        sign=sign,
        density=density if len(lengths) == 1 else None,
    )
