"""The error of the mean of correlated series, and whether to believe it.

A series is an array [replica, block]. Level k averages 2^k neighbouring blocks.
"""

from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array

FEWEST_BLOCKS = 16  # over all replicas, for an error bar that is itself good to 20%
FEWEST_PER_REPLICA = 4
FALSE_ALARM = 1e-4  # for each test, of which a ladder makes hundreds


def coarsen(series: Array, level: int) -> Array:
    """Means of 2^level blocks. Those left over at the end are dropped."""
    size = 2**level
    count = series.shape[1] // size
    whole = series[:, : count * size].reshape(len(series), count, size, *series.shape[2:])
    return np.asarray(whole.mean(axis=2))


def naive_error(series: Array) -> Array:
    """The standard error if the blocks are independent, from the scatter within replicas."""
    return np.asarray(np.sqrt(series.var(axis=1, ddof=1).mean(axis=0) / np.prod(series.shape[:2])))


def optimal_level(series: Array) -> int | None:
    """The first level whose block size B has B^3 > 2 n (error / error at level 0)^4.

    There the bias from the remaining correlation falls below the noise of the error bar
    (Lee et al., Phys. Rev. E 83, 066706).
    """
    first = naive_error(series) or 1
    for level in range(series.shape[1].bit_length() - 1):
        if 8**level > 2 * series.size * (naive_error(coarsen(series, level)) / first) ** 4:
            return level
    return None


def highest_level(series: Array) -> int:
    """The last level that leaves enough blocks."""
    fewest = max(FEWEST_PER_REPLICA, -(-FEWEST_BLOCKS // len(series)))
    return max(0, (int(series.shape[1]) // fewest).bit_length() - 1)


def choose_level(series: Array) -> int:
    """The optimal level, raised while neighbours are still correlated, if enough blocks remain.

    A slow mode beneath much fast noise passes the optimal level's test, but not this one.
    """
    highest, optimal = highest_level(series), optimal_level(series)
    level = highest if optimal is None else min(optimal, highest)
    while level < highest and is_correlated(series, level, least=0, deviations=2):
        level += 1
    return level


def is_correlated(series: Array, level: int, least: float, deviations: float) -> bool:
    """Whether successive blocks' correlation exceeds `least`, and its noise by that factor."""
    blocks = coarsen(series, level)
    centred = blocks - blocks.mean(axis=1, keepdims=True)
    correlation = np.sum(centred[:, 1:] * centred[:, :-1]) / (np.sum(centred**2) or 1)
    correlation += 1 / blocks.shape[1]  # what centring took away
    return bool(correlation > max(least, deviations / np.sqrt(blocks.size)))


@dataclass(frozen=True)
class Verdict:
    error: float
    error_within: float  # from the fluctuations within replicas alone
    correlated: bool
    drifting: bool
    disagreeing: bool


def errors(series: Array, level: int) -> tuple[Array, Array, Array]:
    """The error of the mean, that within replicas, and the chance of their scatter (an F test).

    Where that chance is below 5%, the error is the scatter's. Further axes are kept.
    """
    from scipy.special import fdtrc  # here, since every rank imports this module

    blocks = coarsen(series, level)
    replicas, count = blocks.shape[:2]
    error = within = naive_error(blocks)
    chance = np.ones_like(error)
    if replicas > 1:
        scatter = blocks.mean(axis=1).std(axis=0, ddof=1) / np.sqrt(replicas)
        with np.errstate(divide="ignore", invalid="ignore"):
            chance = fdtrc(replicas - 1, replicas * (count - 1), (scatter / within) ** 2)
        error = np.where(chance < 0.05, scatter, within)
    used = np.sqrt(count * 2**level / series.shape[1])
    return used * error, used * within, chance


def judge(series: Array, level: int) -> Verdict:
    """It needs two blocks in each replica. Drift is a step after the first block or half.

    The highest level has too few blocks to show a correlation, so it is judged two below.
    """
    blocks = coarsen(series, level)
    error, within, agreement = errors(series, level)
    return Verdict(
        error=float(error),
        error_within=float(within),
        correlated=level == highest_level(series)
        and is_correlated(series, max(0, level - 2), least=0.25, deviations=3.3),
        drifting=any(_differ(blocks, at) < FALSE_ALARM for at in {1, blocks.shape[1] // 2}),
        disagreeing=bool(agreement < FALSE_ALARM),
    )


def _differ(blocks: Array, split: int) -> float:
    """The chance of so large a step between the blocks before and after `split` (a t test)."""
    from scipy.special import stdtr

    early, late = blocks[:, :split], blocks[:, split:]
    freedom = blocks.size - 2 * len(blocks)
    if freedom < 1:
        return 1
    squares = sum(np.sum((part - part.mean(axis=1, keepdims=True)) ** 2) for part in (early, late))
    noise = np.sqrt(squares / freedom * (1 / early.size + 1 / late.size))
    step = abs(early.mean() - late.mean())
    return float(2 * stdtr(freedom, -step / noise)) if noise else float(step == 0)
