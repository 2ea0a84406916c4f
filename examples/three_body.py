"""The three-particle term in g(r) = g0(r) + n g1(r) + ... of helium-4 gas, without exchange.

After Jordan and Fosdick (1968). Expand the one- and two-particle densities in the fugacity, and
eliminate it. With W the Slater sums, which are 1 for free atoms, g0 = W2(1,2) and

    g1 = int d^3r3 [W3(1,2,3) - W2(1,2) (W2(1,3) + W2(2,3) - 1)]

Give each atom a free closed path, and let e_ij = 1 + f_ij = exp(-int V(r_ij(t)) dt). Then
W2(i,j) = <e_ij> and W3 = <e_12 e_13 e_23>. Since atoms 1 and 2 are alike,

    g1 = int d^3r3 [<e_12 f_13 f_23> + 2 (<e_12 f_13> - <e_12> <f_13>)]

The first term is the classical one. The covariance is purely quantum: atoms 2 and 3 both feel the
shape of the path of atom 1. A product of means needs independent paths, so atom 1 gets a second
one, 1', and twice the covariance is <(e_12 - e_1'2) (f_13 - f_1'3)>.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

import hpcpimc

Array = NDArray[np.float64]

EPSILON, SIGMA = 10.22, 2.556  # K and A
PLACES = 34  # of atom 3, for each set of paths
REACH = 3.3  # A. Half of the places are nearer than this to atom 1.


def lennard_jones(squared_distance: Array) -> Array:
    second = SIGMA**2 / squared_distance
    sixth = second * second * second
    return 4 * EPSILON * sixth * (sixth - 1)


@dataclass(frozen=True)
class Gas:
    temperature: float = 10  # K
    diffusion: float = 24.254367 / 4.002602  # hbar^2 / (2 m k_B), in K A^2
    potential: Callable[[Array], Array] = lennard_jones  # of the squared distance
    slices: int = 32  # of the primitive action; at least 2

    def weight(self, path: Array, offsets: Array) -> Array:
        """e_ij as [path, place], from relative paths [path, time, 3] and [path, 3, place]."""
        beads = path[:, 1:]  # the trapezoid rule, since the path is closed
        squares = 2 * beads @ offsets
        squares += (beads**2).sum(axis=2, keepdims=True)
        squares += (offsets**2).sum(axis=1, keepdims=True)
        return np.exp(-self.potential(squares).mean(axis=1) / self.temperature)

    def average(
        self, functional: Callable[[Array], Array], count: int, samples: int, seed: int
    ) -> tuple[float, float]:
        """Over `count` paths from the origin back to it, given as [atom, path, time, 3]."""
        result = hpcpimc.bridge_average(
            lambda _, paths: functional(np.moveaxis(paths, 2, 0)),
            np.zeros((count, 3)),
            time=1 / self.temperature,
            diffusion=self.diffusion,
            slices=self.slices,
            samples=samples,
            seed=seed,
        )
        return result.mean, result.error


def slater_sum(
    gas: Gas, positions: ArrayLike, samples: int = 5000, seed: int = 1
) -> tuple[float, float]:
    """W of atoms at `positions`, which are [atom, 3], and its error."""
    places = np.asarray(positions, dtype=float)[:, None, :, None]

    def functional(paths: Array) -> Array:
        pairs = combinations(range(len(places)), 2)
        weights = [gas.weight(paths[i] - paths[j], places[i] - places[j]) for i, j in pairs]
        return np.asarray(np.prod(weights, axis=0)[:, 0])

    return gas.average(functional, len(places), samples, seed)


def third_places(normals: Array) -> tuple[Array, Array]:
    """Places [path, 3, place] about the origin, and the volume that each stands for.

    They are a Fibonacci lattice in radius and polar angle, with a density that falls as r^-6, like
    f_13. The direction of `normals` [path, 3] shifts it at random, so the integral has no bias.
    """
    x, y, z = normals.T[:, :, None]
    index = np.arange(PLACES)
    inside = (index + np.arctan2(y, x) / (2 * np.pi) % 1) / PLACES
    cosine = (index * (np.sqrt(5) - 1) + z / np.sqrt(x**2 + y**2 + z**2)) % 2 - 1
    sine, azimuth = np.sqrt(1 - cosine**2), 2 * np.pi * np.sqrt(2) * index
    radius = REACH * np.cbrt(inside / (1 - inside))
    directions = np.stack([sine * np.cos(azimuth), sine * np.sin(azimuth), cosine], axis=1)
    return radius[:, None] * directions, 4 * np.pi * REACH**3 / (3 * PLACES * (1 - inside) ** 2)


def g1(gas: Gas, r: float, samples: int = 5000, seed: int = 1) -> tuple[float, float]:
    """In A^3, and its error. Atom 1 is at the origin, and atom 2 at `r` on the z axis."""
    second = np.array([0, 0, r], dtype=float)[None, :, None]

    def functional(paths: Array) -> Array:
        one, twin, two, three, spare = paths  # the last only supplies random numbers
        third, volumes = third_places(spare[:, 1])
        e12, e12_twin = (gas.weight(two - own, second) for own in (one, twin))
        f13, f13_twin = (gas.weight(three - own, third) - 1 for own in (one, twin))
        f23 = gas.weight(three - two, third - second) - 1
        classical = (e12 * f13 + e12_twin * f13_twin) / 2 * f23
        covariance = (e12 - e12_twin) * (f13 - f13_twin)
        return np.asarray((volumes * (classical + covariance)).sum(axis=1))

    return gas.average(functional, 5, samples, seed)


def main() -> None:
    gas = Gas()
    print(f"Lennard-Jones helium-4 at {gas.temperature} K")
    print(" r, A   g0                 g1, A^3")
    for seed, r in enumerate((2.5, 3.5, 4, 4.5, 5.5)):
        pair, triple = slater_sum(gas, [[0, 0, 0], [0, 0, r]], seed=seed), g1(gas, r, seed=seed)
        print("{:5.2f}   {:.4f} +- {:.4f}   {:6.2f} +- {:.2f}".format(r, *pair, *triple))


if __name__ == "__main__":
    main()
