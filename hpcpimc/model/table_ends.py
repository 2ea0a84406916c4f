"""The two ends of a pair's table: what its core can be trusted for, and its tail's level."""

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.potentials.tabulated import Interpolant, TabulatedPair

HIGH, REACHED = 100, 10  # times the depth of the well
STEEP = 3.7  # A spline's ringing dies by this factor a knot. A steeper core outruns it.
RINGING = 1e-3
FLAT = 0.05  # of the depth of the well
WIDTH = 0.3  # of a pair's distribution of distances, over that of its well
POWERS = np.linspace(1, 30, 2901)


def wild_rows(points: Array) -> int:
    """How many first rows must go, lest their spline ring where pairs go.

    These are a fast rise to huge values, and the zeros or the cap that stand in for an overflow.
    """
    r, values = points.T
    scale = -values.min() if values.min() < 0 else np.median(values)
    top = int(np.argmax(values))
    if values[:top].any() or not 0 < HIGH * scale < values[top]:
        return 0
    high = values[1:] > HIGH * scale
    jumps = (values[:-1] > STEEP * values[1:]) | (values[:-1] == values[1:])
    wild = max([top, *(np.flatnonzero(high & jumps) + 1)])
    if not 0 < wild < len(points) - 4:
        return 0
    between = ((r[1:] + r[:-1]) / 2)[(values[:-1] < REACHED * scale) & (r[:-1] >= r[wild])]
    whole, tame = Interpolant(points)(between), Interpolant(points[wild:])(between)
    return int(wild) if top or np.any(abs(whole - tame) > RINGING * (abs(tame) + scale)) else 0


def core_doubt(table: TabulatedPair, pair: Interaction, temperature: float) -> float:
    """How much the guess inside the first point could change a pair's energy, to first order.

    A real core lies between the straight line and the power law that match the table there. A
    pair gets in by heat and by tunnelling, in whichever blend is likeliest.
    """
    value, outside = table(table.first * np.array([1, 1 + 1e-6]))
    slope = (outside - value) / (1e-6 * table.first)
    if not value > 0 > slope or pair.size <= table.first:
        return np.inf
    r, step = np.linspace(pair.size, 0.3 * table.first, 2000, retstep=True)
    line = value + slope * (r - table.first)
    power = value * (table.first / r) ** min(-table.first * slope / value, 100)
    softest = np.where(r < table.first, line, table(r)) - pair.strain
    heat = temperature * np.arange(0, 40, 0.5)[:, None]
    decay = 2 * np.sqrt(np.maximum(softest - heat, 0) / pair.diffusion)
    weight = np.exp(-heat / temperature - np.cumsum(decay, axis=1) * -step).max(axis=0)
    return float(np.sum((weight * (power - line))[r < table.first]) * -step / (WIDTH * pair.size))


def level_of(points: Array) -> float | None:
    """The value at infinity, or None if the table does not level off.

    It is that of c + a / r^n through three late points, or the last value if those fit no power.
    """
    r, values = points.T
    late = [*np.searchsorted(r, r[-1] - np.array([0.3, 0.15]) * (r[-1] - r[0]), "right") - 1, -1]
    first, middle, last = values[late]
    depth = last - values.min()
    depth = depth if depth > np.ptp(values[late[0] :]) else values.max() - last
    if abs(middle - last) > FLAT * depth:
        return None
    if r[late[0]] <= 0 or (first - middle) * (middle - last) <= 0:
        return float(last)
    a, b = (r[-1] / r[late[:2], None]) ** POWERS
    power = np.interp((first - middle) / (middle - last), (a - b) / (b - 1), POWERS, left=np.inf)
    return float(last - (middle - last) / ((r[-1] / r[late[1]]) ** power - 1))
