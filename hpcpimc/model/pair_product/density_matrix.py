"""The exact density matrix of a pair, at any distance."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.kinds import density_of, free_action
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.partial_waves import Shell
from hpcpimc.model.pair_product.semiclassical import semiclassical_action, semiclassical_radius

THICKNESS = 4.0  # of a shell, in link lengths


class DensityMatrix:
    """Partial waves in shells, each solved when first needed, and an expansion beyond them."""

    def __init__(self, pair: Pair, time_step: float) -> None:
        self.pair, self.time_step = pair, time_step
        self.link_length = pair.link_length(time_step)
        self._thickness = THICKNESS * self.link_length
        self._semiclassical_radius = semiclassical_radius(pair, time_step)
        self._shells: dict[int, Shell] = {}

    def __call__(self, r: Array, r_prime: Array, angles: Array) -> Array:
        """[kind, link, angle], for ends outside the wall and links up to `LONGEST_LINK`."""
        density = np.empty((4, len(r), len(angles)))
        q = (r + r_prime) / 2
        far = q > self._semiclassical_radius
        if far.any():
            ends = r[far, None], r_prime[far, None]
            s2 = squared_length(*ends, angles)
            action = semiclassical_action(self.pair, self.time_step, *ends, s2)
            density[:, far] = density_of(self.free_action(s2) + action)
        shells = (q - self.pair.wall) // self._thickness
        for index in set(shells[~far]):
            within = (shells == index) & ~far
            density[:, within] = self._shell(int(index))(r[within], r_prime[within], angles)
        return density

    def free_action(self, s2: Array) -> Array:
        return free_action(s2 / (2 * self.link_length**2), self.pair.dimensions)

    def _shell(self, index: int) -> Shell:
        if index not in self._shells:
            inner = self.pair.wall + index * self._thickness
            self._shells[index] = Shell(self.pair, self.time_step, inner, inner + self._thickness)
        return self._shells[index]


def squared_length(r: Array, r_prime: Array, angle: Array) -> Array:
    return np.asarray((r - r_prime) ** 2 + 4 * r * r_prime * np.sin(angle / 2) ** 2)
