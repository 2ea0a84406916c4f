"""Hard walls and the square well."""

import numpy as np
import pytest

import hpcpimc
from tests.exact import square_well, walled_gas, walled_pair
from tests.systems import assert_agrees, assert_curve_agrees, bin_means, bundled, on_line


@pytest.mark.parametrize("slices", [1, 12])
def test_a_box_is_exact_at_any_time_step(slices):
    """One slice is so long that it is summed over standing waves."""
    job = bundled("hard-box", 30_000, path={"slices": slices}, measure=["density"])
    (results,) = hpcpimc.run(job | {"histograms": {"bins": 5}}).results
    exact, one = walled_gas(1, "boltzmann", [1], 2), slices == 1
    assert_agrees(
        results.observables,
        exact,
        energy_thermodynamic=0.0003 if one else 0.11,
        energy_virial=0.0003 if one else 0.13,
        heat_capacity=0.001 if one else 0.15,
    )
    curve = results.curves["density"]
    assert_curve_agrees(curve, bin_means(exact.density, curve.x, 1), 0.065 if one else 0.035)


def test_tempered_bosons_in_a_rectangle():
    job = on_line({"type": "walls", "lengths": [2, 3]}, [2, 2.6], 15_000, 3, "bose")
    job["system"]["dimensions"], job["path"] = 2, {"action": "chin", "slices": 1}
    results = hpcpimc.run(job)
    assert results.round_trips > 20
    for each in results.results:
        exact = walled_gas(3, "bose", [2, 3], each.temperature)
        assert_agrees(each.observables, exact, energy=0.14, mean_square_radius=0.01)


def test_two_bosons_that_repel_each_other():
    job = bundled("hard-box-pair", 15_000, path={"action": "takahashi-imada", "slices": 16})
    exact = walled_pair(lambda r: 5 * np.exp(-4 * r**2), 2, 1, "bose")
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, exact, energy=0.1, potential_energy=0.03)


@pytest.mark.parametrize("dimensions", [1, 3])
def test_square_well(dimensions):
    job = bundled("square-well", 15_000, 500, temperatures=0.4, path={"slices": 40}, measure=None)
    job["system"]["dimensions"] = dimensions
    results = hpcpimc.run(job)
    assert "escape" in results.warnings[-1]
    exact, observables = square_well(10, 2, 0.4, dimensions), results.results[0].observables
    scale = dimensions**1.3
    assert_agrees(observables, exact, energy=0.021 * scale, potential_energy=0.008 * scale)


def test_walls_that_were_never_met_are_flagged():
    results = hpcpimc.run(on_line({"type": "walls", "lengths": 3000}, 1e4, 1000))
    assert "edge met too rarely" in results.results[0].observables["energy"].problems
