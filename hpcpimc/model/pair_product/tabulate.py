"""From a pair's exact density matrix to its table."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from hpcpimc.arrays import Array
from hpcpimc.model.pair_product.density_matrix import DensityMatrix
from hpcpimc.model.pair_product.diagonal import Diagonal
from hpcpimc.model.pair_product.interpolation import interpolate
from hpcpimc.model.pair_product.links import Links
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.pieces import Function, fit_pieces
from hpcpimc.model.pair_product.table import LinkTable
from hpcpimc.model.spline import REGISTER_PIECES, TAPER_START, Grid, evaluate, taper

STRETCH = 8.0  # in units of 4 lambda tau
DISTANCES = 80  # the values of q at which the c_k are fitted
LINK_CORE_ACTION = 10.0  # the c_k are constant where u0 is higher
FORBIDDEN_ACTION = 32.0
HIGHEST_BARRIER = 1e4  # it must cancel in single precision


def tabulate(pair: Pair, time_step: float, pieces: int) -> LinkTable:
    """The pair's action over one time step. The same arguments give the same bits.

    Compare the table's `misfit` with `MISFIT_LIMIT` before using it.
    """
    if pair.extent <= max(pair.hard_core, pair.core):
        raise ValueError(f"the pair's core does not fit within a distance of {pair.extent:g}")
    with threadpool_limits(1):
        exact = DensityMatrix(pair, time_step)
        diagonal = Diagonal(exact)
        stretch = STRETCH * 4 * pair.diffusion * time_step
        end_grid = replace(_end_grid(exact, diagonal), pieces=pieces)
        link_grid = replace(_link_grid(exact, diagonal), pieces=pieces)

        places = (np.arange(DISTANCES) + 0.5) * pieces / DISTANCES
        samples = [Links(exact, diagonal, q) for q in link_grid.radius(places)]
        functions = np.array([links.fit(stretch) for links in samples])
        if pair.dimensions == 1 and pair.wall:
            functions[:, 0] += _crossing_barrier(diagonal.core, stretch)

        def functions_at(q: Array) -> Array:
            sample = link_grid.place(q) * DISTANCES / pieces - 0.5
            return interpolate(np.moveaxis(functions, 0, -1), sample, 4)

        def table_of(pair: Pair) -> LinkTable:
            ends = _fit_ends(pair, diagonal, end_grid)
            remainder = _tapered(pair, functions_at)
            links = fit_pieces(remainder, link_grid, 2, _zeros(pair, link_grid))
            return LinkTable(end_grid, link_grid, stretch, ends, links.swapaxes(1, 2).copy(), 0.0)

        if link_grid.core:
            depths = np.geomspace(1e-3, 0.9, 10)
            samples += [Links(exact, diagonal, q) for q in link_grid.core * (1 - depths)]
        untapered = table_of(replace(pair, cutoff=None))
        misfit = float(np.max([links.misfit(untapered) for links in samples]))
        return replace(table_of(pair), misfit=misfit)


def _crossing_barrier(core: float, stretch: float) -> Array:
    """The c_k of a multiple of S - Z, which is least for a crossing from core to core."""
    height = 2 * FORBIDDEN_ACTION * (1 + stretch / (2 * core) ** 2)
    return np.multiply(min(height, HIGHEST_BARRIER), [0, 1, -1, 0, 0, 0])


def _tapered(pair: Pair, function: Function) -> Function:
    cutoff = pair.cutoff
    return function if cutoff is None else lambda r: function(r) * taper(r, cutoff)


def _zeros(pair: Pair, grid: Grid) -> int:
    """The value vanishes at infinity. Where the action ends sooner, so does the slope."""
    ended = pair.cutoff is not None or (pair.hard_core and grid.reach < pair.extent)
    return 2 if ended else int(math.isinf(grid.reach))


def _occupation(pair: Pair, diagonal: Diagonal, grid: Grid, r: Array) -> Array:
    """Roughly how many pairs lie in a unit of place at r, and so how much an error matters.

    It levels off in the core, at the origin and in the tail, so that they stay well determined.
    """
    small, large = diagonal.lengths
    level = np.clip(r, 0.3 * small, diagonal.core + 3 * large)
    width = (level + grid.shift) ** 2 if grid.rooted else (level**2 + grid.shift) ** 2 / level
    volume = level ** (pair.dimensions - 1) * width
    return np.asarray(volume * np.exp(-np.clip(diagonal(r)[0], 0, 16)))


def _fit_ends(pair: Pair, diagonal: Diagonal, grid: Grid) -> Array:
    weight = partial(_occupation, pair, diagonal, grid)
    ends = fit_pieces(_tapered(pair, diagonal), grid, 5, _zeros(pair, grid), weight)
    if pair.hard_core:
        # The last piece's highest power stands in for the divergence. Hardly any pair is there.
        ends[0, -1, 5] += max(FORBIDDEN_ACTION - ends[0, -1].sum(), 0)
    return ends


def _end_grid(exact: DensityMatrix, diagonal: Diagonal) -> Grid:
    """The best of a range of shifts. A root costs time, so it must gain a good deal."""
    pair = exact.pair
    probes = _link_grid(exact, diagonal)
    r = probes.radius(np.linspace(0.1, REGISTER_PIECES, 1000))
    target, weights = _tapered(pair, diagonal)(r)[0], _occupation(pair, diagonal, probes, r)

    def cost(grid: Grid) -> float:
        fitted = evaluate(grid, _fit_ends(pair, diagonal, grid)[0], r)
        error = float(np.average(np.abs(fitted - target), weights=weights))
        return 3 * error + 1e-7 if grid.rooted else error

    # With an infinite reach, half of the pieces lie within `width` of the core.
    core = pair.hard_core or diagonal.core
    small, large = diagonal.lengths
    widths = np.geomspace(0.2 * small, 10 * large, 14).tolist()
    if math.isfinite(pair.reach):
        widths.append(diagonal.reach)
    shifts = [(width - core, True) for width in widths]
    if not pair.singular:
        shifts += [((core + width) ** 2 - 2 * core**2, False) for width in widths]
    return min((Grid(REGISTER_PIECES, core, diagonal.reach, *shift) for shift in shifts), key=cost)


def _link_grid(exact: DensityMatrix, diagonal: Diagonal) -> Grid:
    pair, length = exact.pair, exact.link_length
    if pair.hard_core:
        width = length
    elif math.isfinite(pair.reach):
        width = diagonal.reach
    else:
        width = math.sqrt(length * pair.size)
    core = diagonal.radius_at(LINK_CORE_ACTION)
    grid = Grid(REGISTER_PIECES, core, diagonal.reach, 1.5 * width - core, rooted=True)
    if pair.hard_core or grid.reach != pair.cutoff:
        return grid
    # A far taper matters little, and a knot there would take the pieces from the core.
    start = TAPER_START * grid.reach
    return grid.with_knot_at(start) if grid.place(np.array(start)) > 0.5 else grid
