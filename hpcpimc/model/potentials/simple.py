"""Model potentials, in any units."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.citation import Citation
from hpcpimc.model.potentials.base import NOT_PERIODIC, Charge, Energy, Length, Numbers, Potential


@dataclass(frozen=True)
class LennardJones(Potential):
    citation = Citation("a Lennard-Jones potential")
    epsilon: Energy
    sigma: Length

    def __call__(self, r: Array) -> Array:
        sixth = (self.sigma / r) ** 6
        return np.asarray(4 * self.epsilon * sixth * (sixth - 1))


@dataclass(frozen=True)
class HardSphere(Potential):
    citation, tapered = Citation("a hard-sphere potential"), False
    diameter: Length


@dataclass(frozen=True)
class Coulomb(Potential):
    citation, box_refusal = Citation("a Coulomb potential"), NOT_PERIODIC
    strength: Charge

    def __call__(self, r: Array) -> Array:
        return self.strength / r


@dataclass(frozen=True)
class Harmonic(Potential):
    citation, box_refusal = Citation("a harmonic potential"), NOT_PERIODIC
    omega: Energy


@dataclass(frozen=True)
class Polynomial(Potential):
    citation = Citation("a polynomial potential")
    coefficients: Numbers

    def __call__(self, r: Array) -> Array:
        return np.polyval(self.coefficients[::-1], r)


@dataclass(frozen=True)
class Morse(Potential):
    citation = Citation("a Morse potential")
    depth: Energy
    width: Length

    def __call__(self, r: Array) -> Array:
        return np.asarray(self.depth * np.expm1(-r / self.width) ** 2)
