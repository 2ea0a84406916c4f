"""The energy gap from a connected correlation function in imaginary time.

That is a positive sum of terms cosh(D (beta/2 - tau)), and the gap is the smallest D. Two terms
whose sum is one cosh within the noise cannot be told apart: they give a value between their D.
"""

import math
from collections.abc import Callable

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Estimate

NO_SINGLE_DECAY = "no single decay"
TOO_WARM = "too warm for a gap"

SIGNAL = 3  # errors by which a correlation must exceed zero
# Errors by which it may miss a single decay. One late fluctuation can defeat the first bound.
MISFITS = 2.7, 4
MISFIT_IN_NOISE = 4.5  # the same after that has died out, where many lags each get a chance


def estimate_gap(
    tau: Array, beta: float, mean: Array, blocks: Array, error: Callable[[Array], Array]
) -> Estimate:
    """`tau` ascends to about beta/2, and `error` is that of the mean of [replica, block, ...].

    Where a single decay first fits, higher states are only just hidden by the noise. So the gap
    is taken at twice that time plus 1.5 decay times, or as near to that as the signal lasts,
    where they are weaker and the error is larger.
    """
    with np.errstate(all="ignore"):  # NaN fails every comparison below
        found = (_search(tau, beta, mean, blocks, error, misfit) for misfit in MISFITS)
        return next(filter(None, found), Estimate(math.nan, math.nan, math.nan, (NO_SINGLE_DECAY,)))


def _search(
    tau: Array,
    beta: float,
    mean: Array,
    blocks: Array,
    error: Callable[[Array], Array],
    misfit: float,
) -> Estimate | None:
    left, noise = np.abs(beta / 2 - tau), error(blocks)
    for start in range(len(tau) - 2):
        if not mean[start] > SIGNAL * noise[start]:
            break
        end = _first(mean < mean[start] / 2, after=start)
        gap, _, fit, misfits = _decay(left, mean, blocks, start, end)
        signal = fit > SIGNAL * noise
        allowed = np.where(signal, misfit, MISFIT_IN_NOISE) * error(misfits) + 1e-9 * mean[0]
        if not np.all((np.abs(mean - fit) <= allowed)[start:]):
            continue
        wanted = _first(tau >= 2 * tau[start] + min(1.5 / gap, beta / 4), after=start)
        late = min(wanted, _first(fit - fit[-1] < 2 * SIGNAL * noise, after=start) - 1)
        if tau[late] <= 1.5 * tau[start]:
            break
        end = _first(fit < fit[late] / 2, after=late)
        gap, influence, _, _ = _decay(left, mean, blocks, late, end)
        spread = float(error(influence))
        if not gap > 2 * spread:
            break
        warm = math.exp(-beta * gap) > 3 * spread / gap
        return Estimate(gap, spread, math.nan, (TOO_WARM,) * warm)
    return None


def _first(condition: Array, after: int) -> int:
    """The first later lag where it holds, or else the last."""
    last = len(condition) - 1
    return next((lag for lag in range(after + 1, last) if condition[lag]), last)


def _decay(
    left: Array, mean: Array, blocks: Array, start: int, end: int
) -> tuple[float, Array, Array, Array]:
    """The cosh through two lags, `left` being the time to beta/2. NaN if there is none.

    Returns its D, the blocks' linear effect on D, its values, and their effect on mean - values.
    """

    def shape(gap: float) -> Array:
        log_cosh = np.logaddexp(gap * left, -gap * left)
        return np.asarray(np.exp(log_cosh - log_cosh[start]))

    gap, fall, span = math.nan, np.log(mean[start] / mean[end]), left[start] - left[end]
    if 0 < fall < math.inf and span > 0:
        low, high = fall / span, (fall + math.log(2)) / span  # e^x / 2 < cosh x <= e^x
        for _ in range(40):
            gap = float(low + high) / 2
            low, high = (gap, high) if shape(gap)[end] > mean[end] / mean[start] else (low, gap)
    fit, rate = mean[start] * shape(gap), left * np.tanh(gap * left)
    slope = fit * (rate - rate[start])
    at_fixed_gap = blocks - blocks[..., start, None] * shape(gap)
    influence = at_fixed_gap[..., end] / slope[end]
    return gap, influence, fit, at_fixed_gap - influence[..., None] * slope
