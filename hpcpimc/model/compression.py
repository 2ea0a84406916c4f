"""How closely a trap presses particles together."""

from operator import attrgetter

import numpy as np

from hpcpimc.model.lattices import close_packed
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.scales import Scales

SPACINGS = np.geomspace(1e-5, 1e5, 401)  # in widths of the trap
MOST_PROBES = 16


def pressed_spacing(potential: PairPotential, scales: Scales, temperature: float) -> float:
    """The widest spacing at which a close-packed cluster's classical energy is least, or 0."""
    count = max(scales.particles, 2)
    sites = close_packed(count, scales.dimensions, np.random.default_rng(0))
    probes = sites[:: -(-count // MOST_PROBES)]
    distances = np.linalg.norm(probes[:, None] - sites, axis=2)
    pairs, edges = np.histogram(np.log(distances[distances > 0]), bins=24)
    spacings = SPACINGS * scales.trap_width(temperature)
    points = spacings[:, None, None] * probes
    with np.errstate(all="ignore"):
        r = spacings[:, None] * np.exp((edges[1:] + edges[:-1]) / 2)[pairs > 0]
        energy = (potential(r) * pairs[pairs > 0]).sum(axis=1) / 2
        energy += scales.omega**2 / (4 * min(scales.diffusions)) * (points**2).sum(axis=(1, 2))
        if stiffest := max(scales.distinct_externals, key=attrgetter("frequency"), default=None):
            energy += stiffest.at(points + stiffest.centre).sum(axis=1)
        minima = np.flatnonzero((energy[1:-1] < energy[:-2]) & (energy[1:-1] <= energy[2:]))
    return float(spacings[minima[-1] + 1]) if len(minima) else 0
