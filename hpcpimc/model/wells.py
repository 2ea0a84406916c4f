"""Minima of the external potential that barriers keep apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.fields import External
from hpcpimc.model.landscape import AXIAL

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


def find_wells(external: External, axes: Iterable[int], temperature: float) -> dict[str, Wells]:
    """The wells along each of those open axes; or along r, in a round potential."""
    found = {}
    for name, c, heights, room in _lines(external, axes):
        free = heights - temperature * room
        matters = free < free.min() + HIGHEST * temperature + external.frequency / 2
        first, last = np.flatnonzero(matters)[[0, -1]]
        if wells := _wells(c[first : last + 1], heights[first : last + 1], temperature):
            found[name] = wells
    return found


def _lines(external: External, axes: Iterable[int]) -> Iterator[tuple[str, Array, Array, Array]]:
    """Each has a name, its points, their heights, and ln of the volume that they stand for."""
    dimensions, fields = len(external.centre), external.fields
    for axis, (c, heights) in external.floors.items():
        yield "xyz"[axis], c, heights, 0 * c
    if not fields or fields[0].axis == AXIAL:  # a pore has one trough, all around its axis
        return
    reach = max(max(-f.low, f.low + f.width * len(f.coefficients)) for f in fields)
    c = np.linspace(-reach, reach, 8001)
    if external.isotropic and dimensions > 1:
        c = c[c >= 0]
        yield "r", c, fields[0](c), (dimensions - 1) * np.log1p(c / external.width)
        return
    for axis in axes:  # through the lowest minimum
        points = np.tile(external.centre, (len(c), 1))
        points[:, axis] = c
        yield "xyz"[axis], c, np.sum([field.at(points) for field in fields], axis=0), 0 * c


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
