"""Correlations in imaginary time, and the energy gap."""

from types import SimpleNamespace

import numpy as np
import pytest

import hpcpimc
from tests.exact import spectrum
from tests.systems import assert_agrees, assert_curve_agrees, ideal_gas, on_line

LOPSIDED = [0, 0.6, 0.5, 0, 1]


@pytest.mark.parametrize(
    "path",
    [
        {"action": "chin", "slices": 16},
        {"action": "takahashi-imada", "slices": 48},
    ],
)
def test_a_lopsided_oscillator(path):
    job = on_line(LOPSIDED, 0.25, 40_000, path=path, measure=["correlation"])
    (results,), exact = (
        hpcpimc.run(job).results,
        spectrum(np.polynomial.Polynomial(LOPSIDED), 0.5, 5),
    )
    curve = results.curves["correlation"]
    assert curve.x[[0, -1]] == pytest.approx([0, 2])
    assert_curve_agrees(curve, exact.correlation(curve.x, 0.25), 0.003)  # <x>^2 is 0.025
    assert_agrees(results.observables, SimpleNamespace(energy_gap=exact.gap), energy_gap=0.2)


def test_bosons_in_a_trap_slosh_at_its_frequency_whatever_their_interaction():
    job = ideal_gas(3, dimensions=2, temperatures=0.25, path={"slices": 8}, measure=["correlation"])
    job["system"]["pair_potential"] = {"type": "expression", "formula": "3 * exp(-r^2)"}
    results = hpcpimc.run(job | {"run": {"equilibration": 1000, "sweeps": 15_000, "seed": 1}})
    curve = results.results[0].curves["correlation"]
    assert_curve_agrees(curve, np.cosh(2 - curve.x) / (3 * np.sinh(2)), 0.004)


def test_a_free_pair_on_a_spring_breathes_at_twice_its_frequency():
    job = on_line("none", 0.25, 30_000, 2, path={"slices": 12}, measure=["correlation"])
    job["system"]["pair_potential"] = {"type": "expression", "formula": "r^2 / 4"}
    curve = hpcpimc.run(job).results[0].curves["correlation"]
    relative = np.cosh(2 - curve.x) / np.sinh(2)  # the size is a quarter of this coordinate squared
    assert_curve_agrees(curve, 2 * relative**2 / 16, 0.005)
