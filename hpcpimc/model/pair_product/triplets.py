"""The gradient of a pair's action, as the splines of the triplet term. See kernels/vector."""

import math
from functools import partial

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.pair_product.table import LinkTable, Slot, Tables
from hpcpimc.model.scales import Scales
from hpcpimc.model.spline import Grid, Spline, evaluate, taper

REACH = 2.2  # radii of the well. The force there is under 2% of the strongest pull.
NEAREST = 1 / 256  # of the reach, if the potential has no core


def fit_triplets(scales: Scales, tables: Tables) -> dict[Slot, list[Spline]]:
    """For each table: s = (du/dr) / r, tau ds/dtau, tau^2 d2s/dtau2, and ds/dg."""
    splines = {}
    for (level, a, b), table in tables.items():
        grid = _grid(scales.interactions[a, b], table.end_grid.pieces)
        slopes = (partial(_slope, table, kind, grid.reach) for kind in range(len(table.ends)))
        splines[level, a, b] = [Spline.fit(each, grid) for each in slopes]
    return splines


def _grid(pair: Interaction, pieces: int) -> Grid:
    """Its range must not depend on the time step, by which the splines hold derivatives."""
    last = pair.reach if math.isfinite(pair.reach) else REACH * pair.size
    return Grid(pieces, max(pair.nearest, NEAREST * last), last, pair.size**2, rooted=False)


def _slope(table: LinkTable, kind: int, last: float, r: Array) -> Array:
    step = 1e-4 * last
    outer, inner = (evaluate(table.end_grid, table.ends[kind], r + each) for each in (step, -step))
    return np.asarray((outer - inner) * taper(r, last) / (2 * step * r))
