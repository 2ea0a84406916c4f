"""Error bars and their flags, on series whose statistics are known."""

from operator import itemgetter

import numpy as np
import pytest
from scipy.signal import lfilter

from hpcpimc.error_bars import blocking, samples
from hpcpimc.error_bars.jackknife import pseudo_values


def autoregressive(tau, shape, seed):
    """Unit variance, with that integrated autocorrelation time."""
    memory = (2 * tau - 1) / (2 * tau + 1)
    noise = np.random.default_rng(seed).normal(size=(shape[0], shape[1] + int(20 * tau)))
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, -shape[1] :]


def estimate(series, block=1):
    """The estimate from raw sweeps [replica, sweep], stored in blocks as a run would."""
    starts = np.arange(0, series.shape[1], block)
    sweeps = np.diff([*starts, series.shape[1]])
    arrays = {
        "block_sweeps/scalars": sweeps,
        "scalars/x": (np.add.reduceat(series, starts, axis=1) / sweeps)[:, None],
        "products": np.mean(series**2, axis=1).reshape(-1, 1, 1, 1),
    }
    measured, formula = samples.Samples(arrays, ["x"], 0), itemgetter("x")
    return measured.estimate(formula, measured.common_level([formula]))


@pytest.mark.filterwarnings("ignore:Plotting disabled")
@pytest.mark.parametrize("tau", [0.5, 4, 30])
def test_blocking_agrees_with_pyblock(tau):
    from pyblock import blocking as oracle

    series = autoregressive(tau, (1, 100_000), seed=1)
    table = oracle.reblock(series[0])
    (level,) = oracle.find_optimal_block(series.size, table)
    errors = [blocking.naive_error(blocking.coarsen(series, row.block)) for row in table]
    np.testing.assert_allclose(errors, [row.std_err for row in table], rtol=1e-10)
    assert blocking.optimal_level(series) == level
    assert estimate(series).error == pytest.approx(table[level].std_err, rel=0.2)


@pytest.mark.parametrize("block", [1, 7, 200])
@pytest.mark.parametrize("tau", [0.5, 10])
def test_autocorrelation_time_is_in_sweeps_whatever_the_block(tau, block):
    estimates = [estimate(autoregressive(tau, (2, 50_001), seed), block) for seed in range(30)]
    assert np.mean([each.tau_int for each in estimates]) == pytest.approx(tau, rel=0.2)


@pytest.mark.parametrize("replicas", [1, 2, 8])
def test_error_bars_cover_68_percent_and_good_data_is_not_flagged(replicas):
    estimates = [estimate(autoregressive(5, (replicas, 4000), seed), 10) for seed in range(800)]
    assert np.mean([abs(each.mean) < each.error for each in estimates]) == pytest.approx(
        0.68, abs=0.065
    )
    assert np.mean([each.reliable for each in estimates]) > 0.98


def test_mean_includes_a_last_short_block():
    series = autoregressive(1, (2, 1003), seed=2)
    assert estimate(series, 50).mean == pytest.approx(series.mean(), abs=1e-14)


def test_a_slow_mode_under_fast_noise_is_found():
    def series(seed):
        slow = autoregressive(1000, (1, 2**18), seed)
        return slow + 10 * autoregressive(0.5, slow.shape, seed + 1000)

    errors = [estimate(series(seed)).error for seed in range(10)]
    assert np.mean(errors) == pytest.approx(np.sqrt(2100 / 2**18), rel=0.3)


@pytest.mark.parametrize("replicas", [1, 4])
def test_a_slow_mode_that_the_run_cannot_resolve_is_flagged(replicas):
    def series(seed):
        slow = autoregressive(2000, (replicas, 8192), seed)
        return slow + 3 * autoregressive(0.5, slow.shape, seed + 1000)

    assert np.mean([estimate(series(seed), 8).reliable for seed in range(50)]) < 0.1


def test_a_series_shorter_than_its_memory_is_flagged():
    flagged = [estimate(autoregressive(300, (1, 4000), seed), 10) for seed in range(20)]
    assert all(samples.NO_PLATEAU in each.problems for each in flagged)


@pytest.mark.parametrize("trend", [np.linspace(0, 1, 8000), 10 * np.exp(-np.arange(8000) / 100)])
def test_drift_is_flagged(trend):
    assert samples.DRIFT in estimate(autoregressive(1, (1, 8000), seed=3) + trend, 10).problems


def test_replicas_that_disagree_are_flagged_and_set_the_error():
    series = autoregressive(1, (4, 8000), seed=4) + np.array([[0], [0.3], [-0.3], [0.1]])
    result = estimate(series, 10)
    assert samples.DISAGREEMENT in result.problems
    assert result.error == pytest.approx(series.mean(axis=1).std(ddof=1) / 2, rel=0.05)


@pytest.mark.parametrize("sweeps", [1, 10, 25, 150])
def test_too_few_blocks_are_flagged(sweeps):
    assert samples.TOO_SHORT in estimate(autoregressive(1, (1, sweeps), seed=5), 10).problems


def test_pseudo_values_give_the_textbook_jackknife():
    x, y = np.random.default_rng(6).normal(5, 1, (2, 1, 40))
    left_out = np.array([np.delete(x, n).mean() / np.delete(y, n).mean() for n in range(40)])
    series = pseudo_values(lambda m: m["x"] / m["y"], {"x": x, "y": y})
    assert blocking.naive_error(series) == pytest.approx(np.sqrt(39 * left_out.var()))
