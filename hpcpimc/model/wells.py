"""Minima of the external potential that barriers keep apart."""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.fields import External

HIGHEST = 6  # in temperatures: a well that lies higher holds too few particles to matter
MOST_BARRIERS = 8  # the highest are kept


@dataclass(frozen=True)
class Wells:
    """Along one coordinate: the outermost two, and the tops of the barriers between them."""

    low: float
    high: float
    barriers: tuple[float, ...]
    height: float  # of the highest barrier, over its higher side
    mirrored: bool  # whether there are just two, and either has the right energy


def find_wells(external: External, temperature: float) -> dict[str, Wells]:
    """The wells along each axis through the lowest minimum; or along r, in a round potential."""
    dimensions = len(external.centre)
    if not external.fields:
        return {}
    reach = max(max(-f.low, f.low + f.width * len(f.coefficients)) for f in external.fields)
    c, lines = np.linspace(-reach, reach, 8001), {}
    if external.isotropic and dimensions > 1:
        c = c[c >= 0]
        room = (dimensions - 1) * np.log1p(c / external.width)  # ln of a shell's volume
        lines["r"] = external.fields[0](c), room
    for axis, name in enumerate("" if lines else "xyz"[:dimensions]):
        points = np.tile(external.centre, (len(c), 1))
        points[:, axis] = c
        lines[name] = np.sum([field.at(points) for field in external.fields], axis=0), 0 * c
    found = {}
    for name, (heights, room) in lines.items():
        free = heights - temperature * room
        matters = free < free.min() + HIGHEST * temperature + external.frequency / 2
        first, last = np.flatnonzero(matters)[[0, -1]]
        if wells := _wells(c[first : last + 1], heights[first : last + 1], temperature):
            found[name] = wells
    return found


def _wells(c: Array, heights: Array, temperature: float) -> Wells | None:
    """A point's ridge is its height over the higher of the lowest points to either side."""
    heights = heights - heights.min()
    floors = np.minimum.accumulate(heights), np.minimum.accumulate(heights[::-1])[::-1]
    ridges, rises = heights - np.maximum(*floors), np.diff(heights)
    tops = 1 + np.flatnonzero((rises[:-1] > 0) & (rises[1:] <= 0))
    if not len(tops := tops[ridges[tops] > 1e-2 * temperature]):
        return None
    highest = np.sort(tops[np.argsort(-ridges[tops], kind="stable")[:MOST_BARRIERS]])
    even = np.allclose(heights, heights[::-1], rtol=1e-3, atol=1e-3 * temperature)
    return Wells(
        low=float(c[np.argmin(heights[: tops[0]])]),
        high=float(c[tops[-1] + np.argmin(heights[tops[-1] :])]),
        barriers=tuple(c[highest].tolist()),
        height=float(ridges.max()),
        mirrored=even and len(tops) == 1 and bool(c[0] < 0 < c[-1]),
    )
