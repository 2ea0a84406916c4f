"""The pair action of one link, as the tables that the kernels read."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.spline import Grid, evaluate

MISFIT_LIMIT = 0.05  # above it, the time step is too long for the form of the table


@dataclass(frozen=True)
class LinkTable:
    """The action u in rho = rho_free exp(-u), for a link from separation r to separation r'.

        u = [u0(|r|) + u0(|r'|)] / 2 + c0 + S c1 + Z c2 + S^2 c3 + S Z c4 + Z^2 c5

    The c_k are functions of q = (|r| + |r'|) / 2. With s2 = |r - r'|^2 and z2 = (|r| - |r'|)^2,
    S = s2 / (s2 + stretch) and Z = z2 / (s2 + stretch).

    The first axis of both arrays is the *kind*: u, tau du/dtau, tau^2 d2u/dtau2, and du/dg at
    g = 1 for the potential g V. Derivatives are at fixed r, r', grids and `stretch`. The last axis
    holds rising powers of the fractional place.

    In one dimension r and r' are signed, so S = Z unless the particles cross. If they cannot,
    c1 and -c2 share a large constant, which forbids it.

    The grids reach to the cutoff, if there is one. They end sooner for hard spheres, whose action
    vanishes a few links from contact, and where a growing potential makes u0 prohibitive.

    `misfit` is the largest share of the links at any one q that has the wrong weight: the integral
    of |rho_table - rho| over that of rho_free, or of rho if that is larger. It ignores the taper.
    """

    end_grid: Grid
    link_grid: Grid
    stretch: float
    ends: Array  # u0: [kind, piece, 6 powers]
    links: Array  # c_k: [kind, piece, 6 functions, 3 powers]
    misfit: float

    def __call__(self, r: Array, r_prime: Array, kind: int = 0) -> Array:
        """The action of links between vectors, whose components lie along the last axis."""
        distance, distance_prime = (np.sqrt((end**2).sum(axis=-1)) for end in (r, r_prime))
        return self.of_distances(distance, distance_prime, ((r - r_prime) ** 2).sum(axis=-1), kind)

    def of_distances(self, r: Array, r_prime: Array, s2: Array, kind: int = 0) -> Array:
        """The action of links given by |r|, |r'| and |r - r'|^2, which broadcast."""
        first, second = (evaluate(self.end_grid, self.ends[kind], end) for end in (r, r_prime))
        functions = evaluate(self.link_grid, self.links[kind], (r + r_prime) / 2)
        remainder = (functions * monomials(s2, (r - r_prime) ** 2, self.stretch)).sum(axis=-1)
        return np.asarray((first + second) / 2 + remainder)

    def to_arrays(self) -> dict[str, Array]:
        return {
            "end_grid": np.array(astuple(self.end_grid), dtype=float),
            "link_grid": np.array(astuple(self.link_grid), dtype=float),
            "stretch": np.array(self.stretch),
            "ends": self.ends,
            "links": self.links,
            "misfit": np.array(self.misfit),
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> "LinkTable":
        def grid(name: str) -> Grid:
            pieces, core, reach, shift, rooted = np.asarray(arrays[name]).tolist()
            return Grid(int(pieces), core, reach, shift, bool(rooted))

        stretch, ends, links, misfit = (
            np.asarray(arrays[name]) for name in ("stretch", "ends", "links", "misfit")
        )
        return cls(grid("end_grid"), grid("link_grid"), float(stretch), ends, links, float(misfit))


Slot = tuple[int, int, int]  # the index of a temperature, and two kinds
Tables = dict[Slot, LinkTable]


def monomials(s2: Array, z2: Array, stretch: float) -> Array:
    """1, S, Z, S^2, S Z and Z^2, along a new last axis."""
    s, z = np.broadcast_arrays(s2 / (s2 + stretch), z2 / (s2 + stretch))
    return np.stack([np.ones_like(s), s, z, s * s, s * z, z * z], axis=-1)
