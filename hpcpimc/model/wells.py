"""Minima of the external potential that a barrier keeps apart."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.fields import External

HIGHEST = 7  # in temperatures: a well that lies higher holds too few particles to matter


@dataclass(frozen=True)
class Wells:
    """Along one axis: the outermost two, and the top of the highest barrier between them."""

    low: float
    high: float
    barrier: float
    height: float  # of that barrier, over the higher side
    mirrored: bool  # whether the two sides are alike, so that either has the right energy


def find_wells(external: External, temperature: float) -> dict[str, Wells]:
    """For each axis that has several, on the line through the lowest minimum."""
    dimensions = len(external.centre)
    if not external.fields or (external.isotropic and dimensions > 1):
        return {}
    reach = max(max(-f.low, f.low + f.width * len(f.coefficients)) for f in external.fields)
    c, found = np.linspace(-reach, reach, 8001), {}
    for axis, name in enumerate("xyz"[:dimensions]):
        points = np.tile(external.centre, (len(c), 1))
        points[:, axis] = c
        heights = np.sum([field.at(points) for field in external.fields], axis=0)
        heights -= heights.min()
        first, last = np.flatnonzero(heights < HIGHEST * temperature + external.frequency)[[0, -1]]
        if wells := _wells(c[first : last + 1], heights[first : last + 1], temperature):
            found[name] = wells
    return found


def _wells(c: Array, heights: Array, temperature: float) -> Wells | None:
    """A point's ridge is its height over the higher of the lowest points to either side."""
    floors = np.minimum.accumulate(heights), np.minimum.accumulate(heights[::-1])[::-1]
    ridges = heights - np.maximum(*floors)
    if ridges.max() < 1e-2 * temperature:
        return None
    first, last = np.flatnonzero(ridges > ridges.max() / 2)[[0, -1]]
    return Wells(
        low=float(c[np.argmin(heights[:first])]),
        high=float(c[last + np.argmin(heights[last:])]),
        barrier=float(c[ridges.argmax()]),
        height=float(ridges.max()),
        mirrored=np.allclose(heights, heights[::-1], rtol=1e-3, atol=1e-3 * temperature),
    )
