"""Bosonic hard rods on a ring, by the Bethe ansatz.

N rods of diameter a on a ring of length L have wave numbers k_j (L - N a) = 2 pi I_j - a K, with
K = sum k_j. The I_j are distinct: integers for odd N, half-odd integers for even N. So

    E = lam (2 pi)^2 [sum (I_j - mean I)^2 / (L - N a)^2 + (sum I_j)^2 / (N L^2)]

The rods move against each other in the free length, and together round the whole ring.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from .grid import NEGLIGIBLE

MOST_STATES = 5_000_000


@dataclass(frozen=True)
class HardRods:
    energy: float
    heat_capacity: float
    pressure: float
    superfluid_fraction: float


def hard_rods(count, length, diameter, temperature, lam=0.5):
    """A sum over all sets of I_j, so for a few rods only."""
    free_length = length - count * diameter
    if free_length <= 0:
        raise ValueError("the rods do not fit on the ring")
    # An excitation costs at least as much as it would for rods of no diameter.
    thermal = NEGLIGIBLE * temperature / lam * (length / (2 * np.pi)) ** 2
    last = int(np.sqrt(thermal + count**2 / 4)) + 1
    allowed = np.arange(-last, last + count % 2) + (1 - count % 2) / 2
    if math.comb(len(allowed), count) > MOST_STATES:
        raise ValueError("too many states to list")
    numbers = np.fromiter(itertools.combinations(allowed.tolist(), count), (float, (count,)))

    relative = lam * count * numbers.var(axis=1) * (2 * np.pi / free_length) ** 2
    centre = lam * count * (2 * np.pi * numbers.mean(axis=1) / length) ** 2
    levels = relative + centre
    weights = softmax(-levels / temperature)
    energy = weights @ levels
    return HardRods(
        energy=energy,
        heat_capacity=weights @ (levels - energy) ** 2 / temperature**2,
        pressure=2 * weights @ (relative / free_length + centre / length),
        superfluid_fraction=1 - 2 * weights @ centre / temperature,
    )
