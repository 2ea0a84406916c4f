"""The gap of Gaussian periodic paths whose spectrum is given."""

import math

import numpy as np
import pytest

from hpcpimc.error_bars.blocking import naive_error
from hpcpimc.observables.gap import NO_SINGLE_DECAY, TOO_WARM, estimate_gap

pytestmark = pytest.mark.filterwarnings("error")


def measure(terms, beta, slices, paths, rng):
    """The gap from 64 blocks of that many paths each. `terms` maps energies to weights.

    The power in a Fourier mode, summed over the paths, has a gamma distribution.
    """
    tau = np.arange(slices) * beta / slices
    exact = sum(w * np.cosh(d * (beta / 2 - tau)) / np.cosh(d * beta / 2) for d, w in terms.items())
    spectrum = np.fft.rfft(exact).real
    shape = np.full(len(spectrum), float(paths))
    shape[[0, -1]] /= 2
    power = spectrum * rng.gamma(shape, 1 / shape, (2, 32, len(spectrum)))
    steps = np.arange(min(slices // 2, 64) + 1)
    lags = steps + (slices // 2 - steps[-1]) * steps**2 // steps[-1] ** 2
    blocks = np.fft.irfft(power)[..., lags]
    return estimate_gap(tau[lags], beta, blocks.mean(axis=(0, 1)), blocks, naive_error)


@pytest.mark.parametrize(
    ("terms", "beta", "slices", "paths", "precision"),
    [
        pytest.param({1: 1}, 10, 20, 1000, 0.025, id="harmonic"),
        pytest.param({1: 1}, 100, 400, 100, 0.03, id="cold"),
        pytest.param({1.93: 1, 6.8: 0.002}, 10, 64, 1000, 0.04, id="anharmonic"),
        pytest.param({3.47: 0.95, 5.95: 0.05}, 5, 128, 1000, 0.1, id="morse"),
        pytest.param({0.021: 0.92, 1.05: 0.08}, 200, 1000, 100, 0.06, id="double well"),
        pytest.param({14.8: 1, 74: 0.006}, 0.5, 128, 1000, 0.04, id="box"),
    ],
)
def test_the_lowest_energy_is_found(terms, beta, slices, paths, precision):
    rng = np.random.default_rng(1)
    gaps = [measure(terms, beta, slices, paths, rng) for _ in range(7)]
    found = [each for each in gaps if each.reliable]
    assert len(found) >= 5
    assert np.median([each.error for each in found]) < precision * min(terms)
    assert all(abs(each.mean - min(terms)) < 4.5 * each.error for each in found)


def test_the_error_is_the_scatter():
    rng = np.random.default_rng(1)
    gaps = [measure({1: 1}, 10, 20, 100, rng) for _ in range(100)]
    deviations = [(each.mean - 1) / each.error for each in gaps if each.reliable]
    assert 0.75 < np.sqrt(np.mean(np.square(deviations))) < 1.3


@pytest.mark.parametrize("terms", [{1: 1, 1.3: 1, 1.7: 1}, {1: 1, 0: 0.05}])
def test_a_decay_that_keeps_slowing_is_refused(terms):
    gap = measure(terms, 10, 64, 10**8, np.random.default_rng(1))
    assert gap.problems == (NO_SINGLE_DECAY,)
    assert math.isnan(gap.mean)


def test_a_populated_excited_state_is_flagged():
    gap = measure({1: 1}, 2, 32, 10_000, np.random.default_rng(1))
    assert gap.problems == (TOO_WARM,)


@pytest.mark.parametrize("lags", [3, 9])
@pytest.mark.parametrize("energy", [0.3, 1, 4])
def test_exact_data_give_the_exact_gap(lags, energy):
    tau = np.linspace(0, 2, lags)
    mean = np.cosh(energy * (2 - tau))
    gap = estimate_gap(tau, 4, mean, np.tile(mean, (1, 16, 1)), naive_error)
    assert gap.mean == pytest.approx(energy, rel=1e-8)


@pytest.mark.parametrize("noise", [0, 0.01, math.nan])
@pytest.mark.parametrize(
    "values",
    [[1], [2, 1], [0] * 5, [1] * 5, [-4, -2, -1], [1, 2, 4], [1, 0, 0], [1, -1, 1], [math.nan] * 5],
)
def test_data_without_a_decay_give_no_gap(values, noise):
    mean = np.array(values, dtype=float)
    blocks = mean + noise * np.random.default_rng(1).normal(size=(2, 16, len(mean)))
    gap = estimate_gap(np.linspace(0, 5, len(mean)), 10, mean, blocks, naive_error)
    assert gap.problems == (NO_SINGLE_DECAY,)
    assert math.isnan(gap.mean)
