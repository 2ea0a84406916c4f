"""Minima of the external potential that a barrier keeps apart."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.model.fields import External

HIGHEST = 7  # in temperatures: a well that lies higher holds too few particles to matter


@dataclass(frozen=True)
class Wells:
    """Along `axis`: the outermost two, and the top of the highest barrier between them."""

    axis: int
    low: float
    high: float
    barrier: float
    mirrored: bool  # whether the two sides are alike, so that either has the right energy


def find_wells(external: External, temperature: float) -> Wells | None:
    """On the first axis that has several, through the lowest minimum."""
    dimensions = len(external.centre)
    if not external.fields or (external.isotropic and dimensions > 1):
        return None
    reach = max(max(-f.low, f.low + f.width * len(f.coefficients)) for f in external.fields)
    c = np.linspace(-reach, reach, 8001)
    for axis in range(dimensions):
        points = np.tile(external.centre, (len(c), 1))
        points[:, axis] = c
        heights = np.sum([field.at(points) for field in external.fields], axis=0)
        heights -= heights.min()
        # How high a point's barriers are to either side, if there is lower ground beyond.
        deep = np.flatnonzero(heights < HIGHEST * temperature + external.frequency / 2)
        inner = heights[deep[0] : deep[-1] + 1]
        sides = np.maximum(np.minimum.accumulate(inner), np.minimum.accumulate(inner[::-1])[::-1])
        ridges = inner - sides
        if ridges.max() < 1e-2 * temperature:
            continue
        first, last = deep[0] + np.flatnonzero(ridges > ridges.max() / 2)[[0, -1]]
        low, high = c[np.argmin(heights[:first])], c[last + np.argmin(heights[last:])]
        mirrored = np.allclose(inner, inner[::-1], rtol=1e-3, atol=1e-3 * temperature)
        return Wells(axis, float(low), float(high), float(c[deep[0] + ridges.argmax()]), mirrored)
    return None
