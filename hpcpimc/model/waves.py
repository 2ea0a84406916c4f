"""The wave vectors at which structure is measured, as shells of equal length."""

import math
from collections.abc import Sequence

import numpy as np

from hpcpimc.arrays import Array

MOST_VECTORS = 2_000_000  # that are searched for a box's shells


def most_wavenumber(lengths: Sequence[float]) -> float:
    """The highest that `wave_shells` can search in that box."""
    return float(math.pi * (MOST_VECTORS / math.prod(lengths)) ** (1 / len(lengths)))


def wave_shells(
    count: int, highest: float, dimensions: int, lengths: Sequence[float]
) -> list[Array]:
    """Up to `count` + 1 shells [vector, axis], from wavenumber 0 to `highest`.

    In open space they are evenly spaced, and one vector stands for each. In a box they are the
    shells of its reciprocal lattice that lie nearest to those.
    """
    targets = np.linspace(0, highest, count + 1)
    if not lengths:
        return [wavenumber * np.eye(dimensions)[:1] for wavenumber in targets]
    steps = 2 * np.pi / np.array(lengths)
    reach = np.maximum((highest / steps * (1 + 1e-9)).astype(int), 1)
    vectors = (np.indices(2 * reach + 1).reshape(dimensions, -1).T - reach) * steps
    norms = np.round(np.sqrt((vectors**2).sum(axis=1)) / steps.min(), 9) * steps.min()
    present = np.unique(norms[norms <= max(highest, steps.min()) * (1 + 1e-8)])
    nearest = {float(present[np.argmin(np.abs(present - target))]) for target in targets}
    chosen = present if len(present) <= count + 1 else sorted(nearest)
    return [vectors[norms == norm] for norm in chosen]


def wavenumbers(shells: Sequence[Array]) -> Array:
    return np.array([math.hypot(*shell[0]) for shell in shells])
