"""The error of the quadrature, given exact energies and heat capacities."""

import numpy as np
import pytest

from hpcpimc.analysis.pooling import _pool_estimates
from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.observables.free_energy import LadderPoint, free_energies

LEVELS = {
    "oscillator": (np.arange(200.0) + 0.5, 1),
    "transition": (np.array([0, 10.0]), np.array([1, np.exp(9.5)])),
}


def integrate(name, temperatures):
    """The last free energy, and its exact value."""
    (levels, counts), points, logs = LEVELS[name], [], []
    for temperature in temperatures:
        weights = counts * np.exp(-levels / temperature)
        energy = np.average(levels, weights=weights)
        heat = np.average((levels - energy) ** 2, weights=weights) / temperature**2
        exact = (Estimate(each, 0, 1) for each in (energy, heat))
        points.append(LadderPoint(temperature, *exact, np.zeros((2, 1, 32)), 0))
        logs.append(np.log(weights.sum()))
    return free_energies(points, 1)[-1], logs[0] - logs[-1]


@pytest.mark.parametrize(
    ("name", "temperatures", "largest_error"),
    [
        ("oscillator", np.geomspace(0.4, 2, 12), 2e-3),
        ("oscillator", [0.4, 2], 0.1),
        ("transition", [0.9, 1.4], 0.5),
        ("transition", [0.6, 0.9, 1.35], 0.5),
    ],
)
def test_the_error_covers_it_and_survives_pooling(name, temperatures, largest_error):
    found, exact = integrate(name, temperatures)
    assert abs(found.mean - exact) < 2 * found.error < 2 * largest_error
    assert _pool_estimates([found] * 64, np.full(64, 1 / 64)).error == pytest.approx(found.error)
