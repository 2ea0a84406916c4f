"""The split of a large cluster's pairs into near and far ones. See docs/methods/far-pairs.md."""

import math

import numpy as np

from hpcpimc.model.interaction import Interaction
from hpcpimc.model.scales import Scales
from hpcpimc.model.spline import REGISTER_PIECES, TAPER_START, Grid, Spline, taper

# A stored run resumes with these, so they must not change.
CUTOFF = 2.6  # in the radius of the widest well
SPACING = 2.2  # the time between the layers that are weighed, times the system's frequency

STRONGEST = 0.02  # of the well's depth, at the start of the taper


def near_cutoff(scales: Scales) -> float:
    return CUTOFF * scales.largest("size")


def far_layers(scales: Scales, coldest: float, layers: int) -> int:
    return min(layers, math.ceil(scales.frequency / (coldest * SPACING)))


def has_weak_tails(scales: Scales) -> bool:
    """Whether every pair has a well, and little beyond the cutoff, as van der Waals forces do."""
    r = near_cutoff(scales) * np.geomspace(TAPER_START, 100, 200)
    with np.errstate(all="ignore"):
        return all(
            np.abs(pair.potential(r)).max() < STRONGEST * pair.depth and pair.has_finite_tail(3)
            for pair in scales.interactions.values()
        )


def fit_far(pair: Interaction, cutoff: float) -> Spline:
    """What the taper removes from the potential. The spline has a knot where the taper ends."""
    start = TAPER_START * cutoff
    knot = math.ceil(REGISTER_PIECES * TAPER_START**2) / REGISTER_PIECES
    grid = Grid(REGISTER_PIECES, start, math.inf, (knot * cutoff**2 - start**2) / (1 - knot), False)
    return Spline.fit(lambda r: pair.potential(r) * (1 - taper(r, cutoff)), grid)
