"""Model potentials, in any units."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import Charge, Energy, Length


@dataclass(frozen=True)
class LennardJones:
    """4 epsilon [(sigma / r)^12 - (sigma / r)^6]"""

    epsilon: Energy
    sigma: Length

    def __call__(self, r: Array) -> Array:
        sixth = (self.sigma / r) ** 6
        return np.asarray(4 * self.epsilon * sixth * (sixth - 1))


@dataclass(frozen=True)
class HardSphere:
    """Zero outside a core that no pair enters. The core is a boundary, and not in the values."""

    diameter: Length

    def __call__(self, r: Array) -> Array:
        return np.zeros_like(r)


@dataclass(frozen=True)
class Coulomb:
    """strength / r"""

    strength: Charge

    def __call__(self, r: Array) -> Array:
        return self.strength / r
