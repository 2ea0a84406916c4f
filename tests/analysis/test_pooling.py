import numpy as np
import pytest

from hpcpimc.analysis.pooling import _pool_estimates
from hpcpimc.error_bars.estimate import Estimate

SWEEPS = np.array([1, 1, 2, 4, 8, 8])
WEIGHTS = SWEEPS / SWEEPS.sum()


def runs(random):
    """Unbiased estimates of zero, whose error bars rest on 16 blocks."""
    blocks = random.normal(size=(len(SWEEPS), 16)) / np.sqrt(SWEEPS)[:, None]
    return [Estimate(each.mean(), each.std(ddof=1) / 4, 1) for each in blocks]


def test_pooled_error_bars_cover_68_percent():
    random = np.random.default_rng(1)
    pooled = [_pool_estimates(runs(random), WEIGHTS) for _ in range(2000)]
    assert np.mean([abs(each.mean) < each.error for each in pooled]) == pytest.approx(
        0.69, abs=0.04
    )
    assert np.median([each.error for each in pooled]) == pytest.approx(1 / 4 / 24**0.5, rel=0.05)
    assert np.mean([each.reliable for each in pooled]) > 0.995


def test_runs_that_disagree_are_flagged_and_set_the_error():
    pooled = _pool_estimates([Estimate(0, 0.1, 1), Estimate(2, 0.1, 1)], np.array([0.5, 0.5]))
    assert (pooled.mean, pooled.error, pooled.problems) == (1, 1, ("replicas disagree",))


def test_only_a_common_problem_is_kept():
    sound, drifting = Estimate(0, 1, 1), Estimate(0, 1, 1, ("drift",))
    assert _pool_estimates([drifting] + [sound] * 5, WEIGHTS).reliable
    assert _pool_estimates([sound] * 5 + [drifting], WEIGHTS).problems == ("drift",)
