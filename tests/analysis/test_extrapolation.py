"""The fit to a zero time step, on means whose law is known."""

import numpy as np

from hpcpimc.analysis.extrapolation import OFF_ORDER, TOO_FEW_STEPS, fit_limit
from hpcpimc.error_bars.estimate import Estimate

STEPS = 64 / np.array([16, 24, 32, 48, 64])


def fit(means, steps=STEPS, error=0.01, order=2):
    return fit_limit(steps, order, [Estimate(mean, error, 1) for mean in means])


def test_error_bars_cover_the_limit_and_the_bias():
    noises = np.random.default_rng(1).normal(0, 0.01, (300, 5))
    fits = [fit(3 - 0.02 * STEPS**2 + noise) for noise in noises]
    for estimates, answer in zip(zip(*fits, strict=True), (3, -0.02), strict=True):
        assert 0.62 < np.mean([abs(e.mean - answer) < e.error for e in estimates]) < 0.85
    assert np.median([limit.error for limit, _ in fits]) < 0.009


def test_a_coarse_step_beyond_the_leading_order_is_left_out():
    limit, bias = fit(3 - 0.02 * STEPS**2 + 0.5 * (STEPS > 3))
    assert limit.reliable
    assert np.allclose([limit.mean, bias.mean], [3, -0.02])


def test_another_order_or_too_few_steps_is_flagged():
    assert fit(3 - STEPS, error=0.001)[0].problems == (OFF_ORDER,)
    assert fit([2.9, 3], STEPS[-2:])[0].problems == (TOO_FEW_STEPS,)


def test_three_steps_allow_for_a_lower_order():
    steps = 1.4 ** np.array([2, 1, 0])
    limit, _ = fit(3 - 0.03 * steps**2, steps, order=4)
    assert abs(limit.mean - 3) < 1.5 * limit.error < 0.06
