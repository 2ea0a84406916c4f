"""The density matrix in a shell of distances, as a sum over partial waves."""

import math

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.quadrature import gauss
from hpcpimc.model.pair_product.radial import BANDWIDTH, RadialBasis

# Both in link lengths.
LONGEST_LINK = 6.0  # rho_free has fallen by e^-18 there
MARGIN = 5.0  # how far the paths of a shell may stray from it


class Shell:
    """Links whose q lies from `inner` to `outer`, and which are shorter than `LONGEST_LINK`.

    Far from the origin, a link subtends a small angle and needs very many waves. But they then
    vary slowly with l, and by Poisson's summation formula, taking only every `stride`-th adds
    nothing but images at the angle 2 pi / stride. So a few dozen waves serve at any distance.
    """

    def __init__(self, pair: Pair, time_step: float, inner: float, outer: float) -> None:
        length, self.dimensions = pair.link_length(time_step), pair.dimensions
        start = max(inner - MARGIN * length, pair.wall)
        self.basis = RadialBasis(pair, time_step, start, outer + MARGIN * length)
        pinned = start == pair.hard_core > 0

        if self.dimensions == 1:
            # The even and the odd wave, which differ only if paths reach the origin.
            waves = [
                self.basis.density_matrices(np.zeros(1), p) for p in (pinned, pinned or not start)
            ]
            self.matrices = np.concatenate(waves, axis=1)
        else:
            self.stride = math.pi / 2 / math.asin(length / max(2 * inner / BANDWIDTH, length))
            count = math.ceil((BANDWIDTH * (outer / length + 1) + 2) / self.stride)
            offset = self.dimensions / 2 - 1
            self.orders = self.stride * (np.arange(count) + offset)  # l + 1/2, or m
            self.matrices = self.basis.density_matrices(self.orders**2 - offset**2, pinned)
        self.matrices *= (2 * math.pi * length**2) ** (self.dimensions / 2)

    def __call__(self, r: Array, r_prime: Array, angles: Array) -> Array:
        """The density matrix [kind, link, angle], in units of the free one's diagonal."""
        first, second = np.split(self.basis(np.concatenate([r, r_prime])), 2)
        waves = np.einsum("kwlf,lf->klw", first @ self.matrices, second)
        return np.asarray(waves @ self._harmonics(angles))

    def _harmonics(self, angles: Array) -> Array:
        """What multiplies each radial density matrix, as [wave, angle]."""
        if self.dimensions == 1:
            return np.asarray(np.cos(np.outer([0, 1], angles)) / 2)
        orders = self.orders[:, None]
        if self.dimensions == 2:
            weights = np.where(orders, 2, 1) * self.stride / (2 * math.pi)
            return np.asarray(weights * np.cos(orders * angles))
        # The Mehler-Dirichlet integral, with cos(phi / 2) = cos(angle / 2) cos(alpha):
        #     P_l(cos angle) = (2 / pi) integral of sin((l + 1/2) phi) / sin(phi / 2) d alpha.
        # Ending it at phi = pi / stride leaves out the images.
        cosine = np.cos(angles / 2)
        last = np.arccos(np.minimum(math.cos(math.pi / 2 / self.stride) / cosine, 1))
        nodes, weights = gauss(len(orders) + 12)
        phi = 2 * np.arccos(cosine[:, None] * np.cos(last[:, None] * nodes))
        phases = np.empty((len(orders), *phi.shape), complex)  # products are faster than sines
        phases[0], phases[1:] = np.exp(1j * orders[0] * phi), np.exp(1j * self.stride * phi)
        sines = np.cumprod(phases, axis=0).imag
        legendre = (sines / np.sin(phi / 2)) @ weights * last * 2 / math.pi
        return np.asarray(self.stride * orders / (2 * math.pi) * legendre)
