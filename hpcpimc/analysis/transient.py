"""The start of a run, where it had not yet reached equilibrium.

The second half of the run says what equilibrium looks like, and how much it fluctuates. So
nothing in the first half, however wild, can widen the test.
"""

import math

import numpy as np
import scipy

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.samples import Samples
from hpcpimc.observables import with_role
from hpcpimc.observables.base import Role

FEWEST_BLOCKS = 32
SETTLED = 0.02  # the chance of the largest deviation that may remain
LONGEST = 0.15  # of the run. A longer start may be another state, which would come again.
SPARSE = 0.2  # if this share of the blocks are alike, the rest are rare events, and not normal
RETURN = 0.75  # of the deviation of the start
MARGIN = 1.5  # a transient goes on after it has sunk into the noise


def transient_blocks(samples: Samples) -> int:
    """How many blocks to leave out. It is at most half."""
    if samples.full < FEWEST_BLOCKS:
        return 0
    names = with_role(Role.WITNESS | Role.SETTLING, samples.series)
    return min(max(length_of_transient(samples.series[n]) for n in names), samples.full // 2)


def length_of_transient(series: Array) -> int:
    """In blocks, for a series [replica, block]. It is 0 unless the start is far from usual."""
    half = series.shape[1] // 2
    late = series[:, half:]
    alike = np.isclose(late, np.median(late), rtol=1e-9, atol=0)
    if alike.mean() > SPARSE or not np.all(np.isfinite(series)):
        return 0
    level = blocking.choose_level(late)
    error = float(blocking.errors(late, level)[1])
    freedom = len(late) * ((late.shape[1] >> level) - 1)
    sums = np.concatenate([[0], np.cumsum(series[:, :half].mean(axis=0) - late.mean())])

    def chance(first: int) -> float:
        """The chance of the oddest stretch of 1, 2, 4, ... blocks from there."""
        lengths = 2 ** np.arange((half - first).bit_length())
        steps = (sums[first + lengths] - sums[first]) / lengths
        noises = error * np.sqrt(1 + late.shape[1] / lengths)
        return float(2 * scipy.special.stdtr(freedom, -np.max(np.abs(steps) / noises)))

    if chance(0) > blocking.FALSE_ALARM / half.bit_length():
        return 0
    if _comes_back(series.mean(axis=0) - late.mean()):
        return 0
    first = 1
    while first < half and chance(first) < SETTLED:
        first = math.ceil(1.1 * first)
    return math.ceil(MARGIN * first)


def _comes_back(deviations: Array) -> bool:
    """Whether a later stretch lies about as far out as the one before the mean is first reached."""
    outwards = deviations * np.sign(deviations[: max(1, len(deviations) // 64)].sum())
    reached = max(1, int(np.argmax(outwards <= 0)))
    length = -(-reached // 2)
    later = np.convolve(outwards[reached:], np.ones(length) / length, "valid")
    return bool(later.max() > RETURN * outwards[:length].mean())
