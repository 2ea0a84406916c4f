"""The wave vectors at which structure is measured, in shells."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from hpcpimc.arrays import Array

MOST_VECTORS = 500_000  # that are searched for a box's shells
SAME_LENGTH = 3e-4  # the relative difference within which a film's vectors share a shell


def most_wavenumber(periods: Sequence[float]) -> float:
    """The highest that `wave_shells` can search in that box."""
    return float(math.pi * (MOST_VECTORS / math.prod(periods)) ** (1 / len(periods)))


@lru_cache(maxsize=4)
def wave_shells(
    count: int, highest: float, dimensions: int, lengths: tuple[float, ...]
) -> list[Array]:
    """Up to `count` + 1 shells [vector, axis], from wavenumber 0 to `highest`.

    In open space they are evenly spaced, and one vector stands for each. In a box they hold every
    vector of its reciprocal lattice, lest a Bragg peak be missed. If those have too many lengths,
    the first quarter of the shells take one each, and the others share the rest in equal bins.
    No vector has a part along an open axis.
    """
    if not lengths:
        return [
            wavenumber * np.eye(dimensions)[:1] for wavenumber in np.linspace(0, highest, count + 1)
        ]
    steps = 2 * np.pi / np.array(lengths)
    least = steps[steps > 0].min()
    reach = np.array([max(int(highest / step * (1 + 1e-9)), 1) if step else 0 for step in steps])
    vectors = (np.indices(2 * reach + 1).reshape(dimensions, -1).T - reach) * steps
    norms = np.round(np.sqrt((vectors**2).sum(axis=1)) / least, 9) * least
    within = norms <= max(highest, least) * (1 + 1e-8)
    present, shell = np.unique(norms[within], return_inverse=True)
    if math.inf in lengths:  # sides that were rounded would split the peaks of a substrate
        begins = np.diff(present, prepend=-1) > SAME_LENGTH * present
        present, shell = present[begins], np.cumsum(begins)[shell] - 1
    if len(present) > count + 1:
        single = count // 4 + 1
        edges = np.linspace(present[single], present[-1], count + 2 - single)[1:-1]
        shell = np.where(shell < single, shell, single + np.searchsorted(edges, norms[within]))
    order = np.argsort(shell, kind="stable")
    return np.split(vectors[within][order], np.flatnonzero(np.diff(shell[order])) + 1)


def wavenumbers(shells: Sequence[Array]) -> Array:
    return np.array([np.linalg.norm(shell, axis=1).mean() for shell in shells])
