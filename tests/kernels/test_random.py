import numpy as np
from scipy import stats

from hpcpimc.kernels.random import Random


def test_the_stream_is_numpys():
    ours, theirs = Random(5), np.random.Generator(np.random.SFC64(5))
    drawn = [ours.exponential() for _ in range(100)]
    np.testing.assert_allclose(drawn, -np.log(1 - theirs.random(100)), rtol=1e-14)
    assert np.array_equal(ours.state, theirs.bit_generator.state["state"]["state"])


def test_gaussians_have_the_right_body_and_tails():
    """Bins are narrower than the strips near the tail, which starts at 3.65."""
    random, counts = Random(1), 0
    for _ in range(10):
        points = random.gaussians(1_000_000)
        counts += np.bincount(np.clip(points.ravel() * 20 + 93, 0, 185).astype(int), minlength=186)
    shares = np.diff(stats.norm.cdf([-np.inf, *np.arange(-92, 93) / 20, np.inf]))
    assert stats.chisquare(counts, shares * counts.sum()).pvalue > 1e-5
    both = np.hstack([points, points**2])
    assert np.abs(np.corrcoef(both.T) - np.eye(6)).max() < 0.008  # the noise is 0.001
