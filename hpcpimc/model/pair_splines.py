"""The spline that stands for a pair potential: the smallest one that follows it closely."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hpcpimc.model.interaction import Interaction
from hpcpimc.model.spline import REGISTER_PIECES, TAPER_START, Grid, Spline

TOLERANCE = 1e-4  # for `misfit`
SINGLE_PIECES = (REGISTER_PIECES, 256, 4096)
DOUBLE_PIECES = (4096,)


def fit_pair(interaction: Interaction, cutoff: float | None, precision: str) -> Spline:
    """Raises ValueError if no spline follows the potential."""
    function = partial(interaction.tapered, cutoff=cutoff)
    for pieces in SINGLE_PIECES if precision == "single" else DOUBLE_PIECES:
        for grid in _grids(interaction, cutoff, pieces):
            with np.errstate(all="ignore"):
                spline = Spline.fit(function, grid)
                error, where = misfit(spline, interaction, cutoff)
            if error < (TOLERANCE if pieces == REGISTER_PIECES else TOLERANCE / 10):
                return spline
    raise ValueError(
        f"it is too rough near r = {where:.3g} to be fitted. Smooth out any step, kink or noise."
    )


def misfit(spline: Spline, interaction: Interaction, cutoff: float | None) -> tuple[float, float]:
    """The largest error relative to |V| plus the potential's own scale, and where it is."""
    grid = spline.grid
    r = grid.radius(np.linspace(0, grid.pieces, 8191)[1:])
    farthest = min(grid.reach, 100 * interaction.size)
    r = np.concatenate([r, np.geomspace(grid.core, max(farthest, grid.core), 1000)])
    exact = interaction.tapered(r, cutoff)
    scale = interaction.depth or abs(interaction.potential(np.array([interaction.size]))[0])
    errors = np.nan_to_num(np.abs(spline(r) - exact) / (np.abs(exact) + scale + 1e-300), nan=np.inf)
    return float(errors.max()), float(r[errors.argmax()])


def _grids(interaction: Interaction, cutoff: float | None, pieces: int) -> Iterator[Grid]:
    """The grids to try. Those in r^2 come first, since they need no square root."""
    size, reach = interaction.size, cutoff or interaction.fitted_reach
    # A divergence as weak as 1 / r keeps no pair out, and is cut off where it has no volume.
    core = interaction.core or size * (1e-3 if interaction.spike else 1e-5)
    for rooted in (False, True):
        for length in (
            size,
            2 * size,
            size / 2,
            5 * size,
            size / 10,
            0,
            *[reach] * (reach < np.inf),
        ):
            grid = Grid(pieces, core, reach, length if rooted else length**2, rooted)
            yield grid.with_knot_at(TAPER_START * cutoff) if cutoff else grid
