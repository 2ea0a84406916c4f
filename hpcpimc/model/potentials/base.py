"""What a pair potential provides."""

from dataclasses import dataclass
from typing import Annotated, Protocol

import numpy as np

from hpcpimc.arrays import Array

# A parameter's annotation tells the job reader which units it may carry.
Energy = Annotated[float, "energy"]
Length = Annotated[float, "length"]


class PairPotential(Protocol):
    """A repulsive core, one well, and a tail that falls faster than r^-4."""

    @property
    def size(self) -> float:
        """A distance within a factor of two of the minimum."""

    def __call__(self, r: Array) -> Array: ...


@dataclass(frozen=True)
class Well:
    """The minimum of a pair potential."""

    radius: float
    depth: float
    curvature: float

    @classmethod
    def of(cls, potential: PairPotential) -> "Well":
        r, step = np.linspace(0.5 * potential.size, 2 * potential.size, 15001, retstep=True)
        values = potential(r)
        at = int(np.clip(np.argmin(values), 1, len(r) - 2))
        curvature = (values[at - 1] - 2 * values[at] + values[at + 1]) / step**2
        return cls(float(r[at]), float(-values[at]), float(curvature))


def damping(r: Array, cutoff: float) -> Array:
    """exp(-(cutoff / r - 1)^2) below the cutoff, and 1 beyond: it tames the dispersion terms."""
    return np.asarray(np.exp(-(np.maximum(cutoff / r - 1, 0) ** 2)))
