"""The Lennard-Jones potential, in any units."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import Energy, Length


@dataclass(frozen=True)
class LennardJones:
    """4 epsilon [(sigma / r)^12 - (sigma / r)^6], with no cutoff."""

    epsilon: Energy
    sigma: Length

    @property
    def size(self) -> float:
        return self.sigma

    def __call__(self, r: Array) -> Array:
        sixth = (self.sigma / r) ** 6
        return np.asarray(4 * self.epsilon * sixth * (sixth - 1))
