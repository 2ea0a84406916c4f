"""A pair potential as the piecewise polynomial that the kernels evaluate."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import PairPotential, Well

SINGLE_PIECES = 32  # what two AVX-512 registers hold of each term
DOUBLE_PIECES = 4096
TOLERANCE = 1e-4  # for `misfit`

# From the value, slope and curvature at u = 0 and at u = 1 to the coefficients of u^0 ... u^5.
HERMITE = np.array(
    [
        [1, 0, 0, -10, 15, -6],
        [0, 1, 0, -6, 8, -3],
        [0, 0, 0.5, -1.5, 1.5, -0.5],
        [0, 0, 0, 10, -15, 6],
        [0, 0, 0, -4, 7, -3],
        [0, 0, 0, 0.5, -1, 0.5],
    ]
)


@dataclass(frozen=True)
class Spline:
    """Quintic pieces, of unit width in place = scale / (r^2 + shift).

    Place 0 is infinite distance, so there is no cutoff. The last piece ends at `core`, inside
    which the potential is constant. Two derivatives are continuous, so the force term and the
    virial estimator are exact for the potential that is sampled.
    """

    coefficients: Array  # [piece, power]
    scale: float
    shift: float
    core: float

    @classmethod
    def fit(cls, potential: PairPotential, core: float, pieces: int) -> "Spline":
        shift = Well.of(potential).radius ** 2
        scale = pieces * (core**2 + shift)
        step = min(1 / 16, (scale / shift - pieces) / 4)
        places = np.arange(1, pieces + 1) + step * np.arange(-2, 3)[:, None]
        far2, far, here, near, near2 = potential(np.sqrt(scale / places - shift))
        knots = np.zeros((pieces + 1, 3))  # all three vanish at infinity
        knots[1:, 0] = here
        knots[1:, 1] = (8 * (near - far) - (near2 - far2)) / (12 * step)
        knots[1:, 2] = (16 * (near + far) - (near2 + far2) - 30 * here) / (12 * step**2)
        ends = np.hstack([knots[:-1], knots[1:]])
        # Not a matrix product: BLAS may round differently from one launch to the next.
        return cls((ends[:, :, None] * HERMITE).sum(axis=1), scale, shift, core)

    def __call__(self, r: Array) -> Array:
        pieces = len(self.coefficients)
        place = np.minimum(self.scale / (r**2 + self.shift), pieces)
        piece = np.minimum(place.astype(int), pieces - 1)
        terms = self.coefficients[piece].T
        return np.asarray(np.polynomial.polynomial.polyval(place - piece, terms, tensor=False))

    def misfit(self, potential: PairPotential) -> float:
        """The largest error outside the core, relative to |V| plus the depth of the well."""
        r = np.geomspace(self.core, 30 * potential.size, 20000)
        exact = potential(r)
        return float(np.max(np.abs(self(r) - exact) / (np.abs(exact) + Well.of(potential).depth)))


def core_radius(potential: PairPotential, diffusion: float, temperature: float) -> float:
    """A distance that no pair reaches: one with energy 25 T tunnels there with weight e^-20."""
    r, step = np.linspace(Well.of(potential).radius, 0.05 * potential.size, 2000, retstep=True)
    decay = np.sqrt(np.maximum(potential(r) - 25 * temperature, 0) / (2 * diffusion))
    exponent = 2 * np.cumsum(decay) * abs(step)
    return float(r[min(int(np.searchsorted(exponent, 20)), len(r) - 1)])
