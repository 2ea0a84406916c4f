"""The relative motion of two particles."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array


@dataclass(frozen=True)
class Pair:
    """H = -diffusion * Laplacian + potential(r)."""

    potential: Callable[[Array], Array]
    diffusion: float  # the sum of the two particles'
    dimensions: int
    hard_core: float = 0.0  # a diameter; the potential is then ignored
    core: float = 0.0  # no pair comes closer, because the potential is so high
    size: float = 1.0  # a typical length of the potential
    reach: float = math.inf  # if the potential grows, a distance that no pair exceeds
    cutoff: float | None = None  # where the action is tapered to zero

    @property
    def wall(self) -> float:
        """The least distance at which the density matrix is computed."""
        return self.hard_core or 0.9 * self.core

    @property
    def extent(self) -> float:
        """The greatest distance that a table may need."""
        return self.reach if self.cutoff is None else self.cutoff

    @property
    def singular(self) -> bool:
        """Whether pairs reach a divergence at the origin, which gives the action a cusp."""
        if self.wall:
            return False
        nearer, near = np.abs(self.potential(self.size * np.array([1e-9, 1e-6])))
        return bool(nearer > 1.1 * near)

    def energy(self, r: Array) -> Array:
        """The potential outside the wall."""
        return np.zeros_like(r) if self.hard_core else self.potential(r)

    def link_length(self, time_step: float) -> float:
        """The standard deviation of one component of a free link."""
        return math.sqrt(2 * self.diffusion * time_step)
