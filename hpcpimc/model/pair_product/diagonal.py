"""The exact action of a link of no length."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.density_matrix import DensityMatrix
from hpcpimc.model.pair_product.interpolation import interpolate
from hpcpimc.model.pair_product.kinds import action_of
from hpcpimc.model.pair_product.semiclassical import STRAY

CORE_ACTION = 25.0
PROBES = 500


class Diagonal:
    """u0, interpolated between probes.

    A table needs it from `core` to `reach`: no pair goes where u0 exceeds `CORE_ACTION`.
    """

    def __init__(self, exact: DensityMatrix) -> None:
        pair = exact.pair
        self.lengths = small, large = sorted([exact.link_length, pair.hard_core or pair.size])
        # Probes are evenly spaced in ln(r - origin), in which u0 is straight at a hard wall.
        start = pair.hard_core + 1e-7 * small if pair.hard_core else pair.core
        self._origin = pair.hard_core or start - 0.3 * small
        end = min(pair.extent + STRAY * exact.link_length, 1e5 * large)
        r = self._origin + np.geomspace(start - self._origin, end - self._origin, PROBES)
        r[0] = start
        density = exact(r, r, np.zeros(1))[..., 0]

        kept = _allowed_range(density[0])
        self._r = r[kept]
        self._action = action_of(density[:, kept]) - exact.free_action(np.zeros(1))
        self._spacing = np.log((end - self._origin) / (start - self._origin)) / (PROBES - 1)
        self.core = float(self._r[0])
        self.reach = pair.extent
        if pair.hard_core:
            self.reach = min(self.reach, pair.hard_core + STRAY * exact.link_length)
        elif kept.stop < PROBES and pair.cutoff is None:
            self.reach = min(self.reach, float(self._r[-1]))

    def __call__(self, r: Array) -> Array:
        """[kind, *r.shape]"""
        ratio = (np.clip(r, self.core, self._r[-1]) - self._origin) / (self.core - self._origin)
        return interpolate(self._action, np.log(ratio) / self._spacing, 6)

    def radius_at(self, action: float) -> float:
        """The least distance at which u0 is at most `action`, or else the core."""
        return float(self._r[np.argmax(self._action[0] <= action)])


def _allowed_range(density: Array) -> slice:
    """The probes from the first that is allowed to the last, and one more on either side."""
    peak = np.argmax(density)
    forbidden = np.flatnonzero(density < np.exp(-CORE_ACTION))
    first = np.max(forbidden[forbidden < peak], initial=0)
    last = np.min(forbidden[forbidden > peak], initial=len(density) - 1)
    if last - first < 10:
        raise ValueError("the pair potential is too strong to tabulate: shorten the time step")
    # Far below the threshold, a density is only noise.
    skip_first, skip_last = density[[first, last]] < np.exp(-2 * CORE_ACTION)
    return slice(first + skip_first, last + 1 - skip_last)
