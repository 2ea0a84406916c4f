"""A ladder of temperatures with even swap acceptance."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

TARGET_ACCEPTANCE = 0.3


def propose_ladder(temperatures: Sequence[float], spreads: Sequence[float]) -> list[float]:
    """Temperatures over the same range, given beta sigma of the virial energy at each.

    The virial energy is the slope of the swap's cost, so a step of length
    x = integral of beta sigma d(ln T) is accepted with probability erfc(x / 2).
    """
    grid = np.linspace(math.log(temperatures[0]), math.log(temperatures[-1]), 1001)
    spread = np.exp(np.interp(grid, np.log(temperatures), np.log(spreads)))
    length = np.concatenate([[0], np.cumsum((spread[1:] + spread[:-1]) / 2 * np.diff(grid))])
    steps = math.ceil(length[-1] / (2 * scipy.special.erfcinv(TARGET_ACCEPTANCE)))
    ladder = np.exp(np.interp(np.linspace(0, length[-1], steps + 1), length, grid))
    digits = max(4, 2 - math.floor(math.log10(np.diff(np.log(ladder)).min())))
    inner = (float(f"{temperature:.{digits}g}") for temperature in ladder[1:-1])
    return [temperatures[0], *inner, temperatures[-1]]
