"""Two interacting particles on a line between hard walls, in products of sine modes.

The product of the modes a and c is a difference of two cosines, so every matrix element follows
from the cosine transform of the operator. Positions y run from 0 to 1 between the walls.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, roots_legendre, softmax

PARITIES = {"bose": [1], "fermi": [-1], "boltzmann": [1, -1]}


@dataclass(frozen=True)
class WalledPair:
    energy: float
    potential_energy: float
    mean_square_radius: float
    sign: float


def _cosine_transform(function, modes):
    """Integrals of cos(p pi y1) cos(q pi y2) function(y1, y2), for a symmetric function.

    They are taken over y2 < y1 and mirrored, so a kink at contact costs no accuracy.
    """
    nodes, weights = roots_legendre(4 * modes)
    y1 = (1 + nodes[:, None]) / 2
    y2 = y1 * y1.T
    values = np.outer(weights, weights) / 4 * y1 * function(y1, y2)
    waves = np.pi * np.arange(2 * modes + 1)
    inner = np.einsum("ij,ijq->iq", values, np.cos(y2[..., None] * waves))
    half = np.cos(y1 * waves).T @ inner
    return half + half.T


def _matrix(transform, a, b, parity):
    """The operator between the normalised states |a b> + parity |b a>."""

    def elements(c, d):
        p, q = np.abs(a[:, None] - c), np.abs(b[:, None] - d)
        r, s = a[:, None] + c, b[:, None] + d
        return transform[p, q] - transform[p, s] - transform[r, q] + transform[r, s]

    norms = np.where(a == b, np.sqrt(1 / 2), 1)
    return np.outer(norms, norms) * (elements(a, b) + parity * elements(b, a))


def walled_pair(potential, length, temperature, statistics, lam=0.5, modes=28):
    """V = potential(|x_1 - x_2|), smooth on the scale length / modes, with |x| < length / 2."""
    if statistics not in PARITIES:
        raise ValueError(f"unknown statistics {statistics!r}")
    lowest = lam * (np.pi / length) ** 2
    if lowest * modes**2 < 18 * temperature:
        raise ValueError("too few modes for this temperature")
    transforms = [
        _cosine_transform(lambda y1, y2: potential(length * (y1 - y2)), modes),
        _cosine_transform(lambda y1, y2: length**2 * ((y1 - 0.5) ** 2 + (y2 - 0.5) ** 2), modes),
    ]

    sectors = {}
    for parity in (1, -1):
        a, b = np.add(np.triu_indices(modes, 0 if parity == 1 else 1), 1)
        field, square = (_matrix(transform, a, b, parity) for transform in transforms)
        levels, states = np.linalg.eigh(np.diag(lowest * (a**2 + b**2)) + field)
        diagonals = [(states * (matrix @ states)).sum(axis=0) for matrix in (field, square)]
        sectors[parity] = np.array([levels, *diagonals])

    values = np.hstack([sectors[parity] for parity in PARITIES[statistics]])
    energy, potential_energy, square_sum = values @ softmax(-values[0] / temperature)
    even, odd = (logsumexp(-sectors[parity][0] / temperature) for parity in (1, -1))
    sign = np.exp(odd - even) if statistics == "fermi" else 1.0
    return WalledPair(energy, potential_energy, square_sum / 2, sign)
