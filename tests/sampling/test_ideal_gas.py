"""Ideal gases against the cycle recursion of the same discretisation, so there is no bias."""

import numpy as np
import pytest

import hpcpimc
from tests.exact import trapped_gas
from tests.systems import assert_agrees, assert_curve_agrees, discretised, ideal_gas


@pytest.mark.slow
def test_eight_bosons_and_their_cycles():
    path, run = {"action": "primitive", "slices": 16}, {"sweeps": 100_000, "seed": 1}
    (results,) = hpcpimc.run(ideal_gas(8, path=path, run=run, measure=["cycles"])).results
    exact = trapped_gas(8, 1, 1, "bose", **discretised("primitive", 16))
    assert_agrees(
        results.observables,
        exact,
        energy=0.08,  # Boltzmann statistics lies 6.4 away
        energy_thermodynamic=0.12,
        energy_virial=0.08,
        kinetic_energy=0.04,
        heat_capacity=0.6,
        superfluid_fraction=0.004,
        exchange_fraction=0.006,
    )
    assert_curve_agrees(results.curves["cycles"], exact.cycles, 0.006)


@pytest.mark.parametrize(
    ("dimensions", "action", "slices"),
    [
        (1, "chin", 2),
        (2, "takahashi-imada", 3),
        (3, "chin", 1),
        (3, "primitive", 2),
        (2, "takahashi-imada", 1),
    ],
)
def test_tempered_bosons_with_very_few_beads(dimensions, action, slices):
    job = ideal_gas(
        4,
        dimensions=dimensions,
        temperatures=[0.5, 0.7, 1],
        path={"action": action, "slices": slices},
        run={"equilibration": 1000, "sweeps": 40_000, "seed": 2},
        measure=["cycles"],
    )
    results = hpcpimc.run(job)
    assert results.round_trips > 100
    for each in results.results:
        exact = trapped_gas(
            4, 1, each.temperature, "bose", dimensions, **discretised(action, slices)
        )
        bounds = {"superfluid_fraction": 0.01} if dimensions > 1 else {}
        assert_agrees(
            each.observables,
            exact,
            energy=0.08 * each.temperature,
            potential_energy=0.06 * each.temperature,
            heat_capacity=0.3,
            mean_square_radius=0.03 * each.temperature,
            **bounds,
        )
        assert_curve_agrees(each.curves["cycles"], exact.cycles, 0.012)


@pytest.mark.parametrize(("dimensions", "action"), [(1, "chin"), (2, "takahashi-imada")])
def test_density_has_the_order_of_the_action(dimensions, action):
    job = ideal_gas(
        8,
        "boltzmann",
        dimensions,
        temperatures=0.5,
        path={"action": action, "slices": 2 if action == "chin" else 4},
        run={"sweeps": 100_000, "seed": 3},
        measure=["density"],
        histograms={"bins": 10, "radius": 4},
    )
    curve = hpcpimc.run(job).results[0].curves["density"]
    half = (curve.x[1] - curve.x[0]) / 2
    r = curve.x[:, None] + half * np.linspace(-0.995, 0.995, 200)
    density = trapped_gas(8, 1, 0.5, "boltzmann", dimensions).density(np.abs(r).ravel())
    answer = np.average(density.reshape(r.shape), axis=1, weights=np.abs(r) ** (dimensions - 1))
    assert_curve_agrees(curve, answer, 0.011, where=answer > 0.01)


def test_a_free_particle_is_exact():
    job = {"system": {"particles": [{"species": "He4", "count": 1}]}, "temperatures": 2}
    job |= {"path": {"slices": 3}, "run": {"equilibration": 100, "sweeps": 2000, "seed": 4}}
    job["system"]["pair_potential"] = "none"
    observables = hpcpimc.run(job).results[0].observables
    assert observables["energy"].mean == pytest.approx(3)
    assert observables["energy"].error == 0
    assert observables["energy_intrinsic"].mean == pytest.approx(0, abs=1e-12)
    assert observables["heat_capacity"].mean == pytest.approx(1.5)
    assert "superfluid_fraction" not in observables


@pytest.mark.slow
def test_error_bars_cover_the_answer_as_often_as_they_claim():
    """Over 150 seeds the share within one error is 0.68, give or take 0.04."""
    exact = trapped_gas(2, 1, 1, "bose", **discretised("chin", 1))
    names = ("energy", "heat_capacity", "superfluid_fraction")
    deviations, errors, reliable = [], [], []
    for seed in range(150):
        run = {"equilibration": 200, "sweeps": 4000, "seed": seed}
        observables = hpcpimc.run(ideal_gas(2, path={"slices": 1}, run=run)).results[0].observables
        estimates = [observables[name] for name in names]
        errors.append(observables["energy"].error)
        reliable += [each.reliable for each in estimates]
        deviations.append(
            [(e.mean - getattr(exact, n)) / e.error for n, e in zip(names, estimates, strict=True)]
        )
    assert np.median(errors) < 0.15
    coverage = np.mean(np.abs(deviations) < 1, axis=0)
    assert np.all(np.abs(coverage - 0.68) < 0.15), coverage
    assert np.all(np.abs(np.std(deviations, axis=0) - 1.03) < 0.25)
    assert np.mean(reliable) > 0.95
