"""The slope of the energy, given exact energies with known noise."""

import numpy as np
import pytest

from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.observables.free_energy import LadderPoint
from hpcpimc.observables.heat_capacity import heat_capacities

LEVELS = {
    "oscillator": (5 * np.arange(200.0), 1),
    "melting": (np.array([0, 16.0]), np.array([1, np.exp(8)])),
    "flank": (np.array([0, 6.0]), np.array([1, np.exp(6)])),
    "jump": (np.array([0, 160.0]), np.array([1, np.exp(80)])),
}


def slopes(name, temperatures, noise, random):
    """The estimates and the exact values. The fluctuations are a hundred times as noisy."""
    (levels, counts), points, exact = LEVELS[name], [], []
    for temperature in temperatures:
        weights = counts * np.exp(-levels / temperature)
        energy = np.average(levels, weights=weights)
        exact.append(np.average((levels - energy) ** 2, weights=weights) / temperature**2)
        series = 8 * noise * np.array([1, 100])[:, None, None] * random.normal(size=(2, 1, 64))
        found = (
            Estimate(mean + each.mean(), each.std(ddof=1) / 8, 1)
            for mean, each in zip((energy, exact[-1]), series, strict=True)
        )
        points.append(LadderPoint(temperature, *found, series - series.mean(2, keepdims=True), 0))
    return heat_capacities(points, 1), exact


@pytest.mark.slow
def test_a_fine_ladder_gains_much_and_its_errors_cover_the_truth():
    random, ladder = np.random.default_rng(1), np.geomspace(1, 4, 18)
    runs = [slopes("oscillator", ladder, 0.003, random) for _ in range(40)]
    errors = np.array([[each.error for each in found] for found, _ in runs])
    means = np.array([[each.mean for each in found] for found, _ in runs])
    scores = np.sqrt(np.mean(((means - runs[0][1]) / errors) ** 2, axis=0))
    assert np.all((scores > 0.5) & (scores < 1.4))
    assert errors.mean(axis=0).max() < 0.15 and np.median(errors) < 0.03


@pytest.mark.slow
def test_the_errors_cover_the_bias_on_the_flank_of_a_peak():
    random, ladder = np.random.default_rng(1), np.exp(0.15 * (np.arange(11) - 5.3))
    runs = [slopes("flank", ladder, 0.025, random) for _ in range(40)]
    scores = [[(a.mean - b) / a.error for a, b in zip(*run, strict=True)] for run in runs]
    assert np.sqrt(np.mean(np.square(scores), axis=0)).max() < 1.4


@pytest.mark.parametrize("name", LEVELS)
@pytest.mark.parametrize("count", [7, 12, 24])
def test_a_coarse_ladder_or_a_sharp_peak_gives_no_wrong_number(name, count):
    random = np.random.default_rng(2)
    for noise in np.geomspace(1e-5, 0.1, 5):
        found, exact = slopes(
            name, np.geomspace(1, 4, count) * random.uniform(0.7, 1), noise, random
        )
        assert all(abs(a.mean - b) < 5 * a.error for a, b in zip(found, exact, strict=True))
