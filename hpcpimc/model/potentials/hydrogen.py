"""Isotropic potentials between hydrogen molecules, in kelvin and angstrom."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.constants import BOHR, ELECTRONVOLT, HARTREE
from hpcpimc.model.potentials.base import Length, damping


@dataclass(frozen=True)
class SilveraGoldman:
    """J. Chem. Phys. 69, 4209. Some codes damp below 8.32 bohr, so `r_c` is a parameter."""

    r_c: Length = 8.248 * BOHR

    def __call__(self, r: Array) -> Array:
        x = r / BOHR
        dispersion = 12.14 / x**6 + 215.2 / x**8 - 143.1 / x**9 + 4813.9 / x**10
        repulsion = np.exp(1.713 - 1.5671 * x - 0.00993 * x**2)
        return np.asarray(HARTREE * (repulsion - damping(r, self.r_c) * dispersion))


@dataclass(frozen=True)
class Buck:
    """J. Chem. Phys. 78, 4439."""

    def __call__(self, r: Array) -> Array:
        dispersion = 7.254 / r**6 + 36.008 / r**8 + 225.56 / r**10
        repulsion = 101.4 * np.exp(-2.779 * r - 0.08 * r**2)
        return np.asarray(ELECTRONVOLT * (repulsion - damping(r, 5.102) * dispersion))
