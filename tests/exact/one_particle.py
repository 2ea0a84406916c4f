"""One particle in one dimension."""

from dataclasses import dataclass

import numpy as np

from .actions import slice_factors
from .grid import thermal_averages


@dataclass(frozen=True)
class OneParticle:
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float


def one_particle(
    potential, temperature, action=None, slices=None, chin=None, lam=0.5, extent=12.0, points=600
):
    """H = -lam d^2/dx^2 + potential(x), in the sine modes between two hard walls.

    The walls stand at -extent and extent, or at `extent=(left, right)`. They act between the
    beads too, so they must lie beyond the reach of the paths unless a box is meant.
    """
    left, right = (-extent, extent) if np.isscalar(extent) else extent
    index = np.arange(1, points + 1)
    positions = left + (right - left) * index / (points + 1)
    modes = np.sqrt(2 / (points + 1)) * np.sin(np.pi * np.outer(index, index) / (points + 1))
    kinetic = (modes * lam * (np.pi * index / (right - left)) ** 2) @ modes

    factors = slice_factors(action, slices, chin)
    result = thermal_averages(positions, kinetic, potential, lam, 1 / temperature, factors, slices)
    return OneParticle(
        result.energy, result.potential_energy, result.heat_capacity, result.mean_square
    )
