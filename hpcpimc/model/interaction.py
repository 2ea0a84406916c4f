"""A pair potential with its scales. `survey` finds them."""

import math
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import PairPotential, Potential
from hpcpimc.model.rotor.surfaces import Cored
from hpcpimc.model.spline import TAPER_START, taper

UNIT_BALL = {1: 2, 2: math.pi, 3: 4 * math.pi / 3}


@dataclass(frozen=True)
class Interaction:
    """One pair of species. Pairs stay between `core` and `reach`, which may be 0 and infinite."""

    potential: PairPotential
    diffusion: float  # the sum of the two lambdas
    size: float  # the radius of the well, or else where the potential starts to matter
    depth: float  # of the well, or the attraction at `size`; 0 if there is none
    frequency: float  # its vibrational quantum, or its like in a collision
    spacing: float  # neighbours' distance in a cluster; 0 if they can overlap
    halo: float  # how far beyond that a bound pair's wave function reaches
    core: float
    reach: float
    nearest: float  # pairs seldom come closer
    hard_core: float = 0
    push: float = 0  # the energy of neighbours that a trap or box presses together
    strain: float = 0  # what the hardest pressed of them have, apart from heat
    # Where no core keeps pairs from r = 0, the powers of 1 / r with which it diverges there.
    plunge: float = 0
    spike: float = 0
    # That of a rotor. The `potential` is then the one along its deepest direction.
    surface: Cored | None = None

    def tapered(self, r: Array, cutoff: float | None) -> Array:
        """The potential that is sampled."""
        return self.potential(r) if cutoff is None else self.potential(r) * taper(r, cutoff)

    @property
    def fitted_reach(self) -> float:
        """How far splines and tables go: well beyond any pair."""
        return 2 * self.reach

    @property
    def _distant(self) -> PairPotential:
        return self.potential.distant if isinstance(self.potential, Potential) else self.potential

    def has_finite_tail(self, dimensions: int) -> bool:
        """Whether its integral over all distant space converges."""
        with np.errstate(all="ignore"):
            near, far = np.abs(self._distant(self.size * np.array([1e3, 1e4])))
        return not far > near * 10 ** -(dimensions + 0.5)

    @np.errstate(all="ignore")
    def removed(self, r: Array, cutoff: float) -> Array:
        """The part of the potential that the cutoff removes."""
        beyond = np.maximum(r, TAPER_START * cutoff)
        return np.asarray(np.nan_to_num(self._distant(beyond)) * (1 - taper(beyond, cutoff)))

    def tail(self, cutoff: float, dimensions: int) -> float:
        """The integral over space of what the cutoff removes."""
        total = 0.0
        for first, last in ((TAPER_START, 1), (1, 1e3), (1e3, 1e12)):
            logs, step = np.linspace(math.log(first), math.log(last), 4001, retstep=True)
            r = cutoff * np.exp(logs)
            terms = self.removed(r, cutoff) * r**dimensions
            total += float(step / 3 * np.sum(terms[:-1:2] + 4 * terms[1::2] + terms[2::2]))
        return dimensions * UNIT_BALL[dimensions] * total
