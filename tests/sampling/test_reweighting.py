"""Fermions, and multicanonical sampling."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.model.waves import wave_shells
from tests.exact import one_particle, periodic_gas, spectrum, trapped_gas
from tests.systems import (
    assert_agrees,
    assert_curve_agrees,
    bin_means,
    boxed,
    discretised,
    ideal_gas,
    on_line,
)

TILTED = [0, 0.02, -0.5, 0, 0.025]


def test_three_fermions_in_a_trap():
    job = ideal_gas(3, "fermi", path={"slices": 2}, run={"sweeps": 40_000, "seed": 1})
    job |= {"measure": ["density"], "histograms": {"bins": 5, "radius": 5}}
    results = hpcpimc.run(job).results[0]
    assert_agrees(
        results.observables,
        trapped_gas(3, 1, 1, "fermi", **discretised("chin", 2)),
        energy=0.1,  # bosons lie 1.8 away
        heat_capacity=0.4,
        sign=0.021,
        superfluid_fraction=0.005,
    )
    curve = results.curves["density"]
    assert_curve_agrees(curve, bin_means(trapped_gas(3, 1, 1, "fermi").density, curve.x, 3), 0.004)


def test_open_paths_of_fermions_have_their_own_sign():
    job = boxed(2, [3.0], "fermi", temperatures=2, path={"action": "primitive", "slices": 4})
    job |= {"measure": ["density_matrix"], "histograms": {"waves": 4, "wavenumber": 5}}
    (results,) = hpcpimc.run(job | {"run": {"sweeps": 50_000, "seed": 1}}).results
    exact = periodic_gas(2, [3.0], 2, "fermi")
    assert_agrees(results.observables, exact, energy=0.11, sign=0.03)
    occupations = [exact.occupation(shell).mean() for shell in wave_shells(4, 5, 1, (3.0,))]
    assert_curve_agrees(results.curves["momentum_distribution"], occupations, 0.05)


@pytest.mark.parametrize("sweeps", [2, 3000])
def test_a_sign_that_is_lost_in_the_noise_flags_everything(sweeps):
    job = ideal_gas(6, "fermi", 1, temperatures=0.2, measure=["density", "correlation"])
    results = hpcpimc.run(job | {"run": {"equilibration": 300, "sweeps": sweeps, "seed": 1}})
    assert not any(each.reliable for each in results.results[0].observables.values())
    assert not results.results[0].curves["density"].reliable
    assert sweeps == 2 or any("sign too small" in warning for warning in results.warnings)


@pytest.mark.parametrize(("moves", "sweeps"), [("auto", 60_000), (["multigrid-w"], 30_000)])
def test_an_umbrella_finds_the_share_of_each_well_at_each_temperature(moves, sweeps):
    job = on_line(TILTED, [0.15, 0.2], sweeps, path={"action": "primitive", "slices": 8})
    job["sampling"], job["run"]["equilibration"] = {"moves": moves, "multicanonical": True}, 10_000
    results = hpcpimc.run(job)
    assert results.round_trips > 20
    potential = np.polynomial.Polynomial(TILTED)
    for each in results.results:
        exact = one_particle(potential, each.temperature, "primitive", 8, extent=7, points=150)
        assert_agrees(each.observables, exact, energy=0.007, mean_square_radius=0.06)
        position = each.observables["mean_x"]
        assert position.error < 0.2  # one well alone lies 1.8 away or more
        answer = spectrum(potential).mean_position(each.temperature)
        assert abs(position.mean - answer) < 5 * position.error


def test_reweighted_curves_and_replicas_with_their_own_umbrellas():
    job = on_line({"type": "harmonic", "omega": 1}, 0.5, 15_000, 2, "bose", path={"slices": 3})
    job["sampling"] = {"multicanonical": {"range": [-2.5, 2.5], "nodes": 11}}
    job |= {"replicas": 2, "measure": ["density"], "histograms": {"bins": 7, "radius": 3.5}}
    (results,), exact = hpcpimc.run(job).results, trapped_gas(2, 1, 0.5, "bose", 1)
    assert_agrees(results.observables, exact, energy=0.026, exchange_fraction=0.015)
    curve = results.curves["density"]
    assert_curve_agrees(curve, bin_means(lambda x: exact.density(np.abs(x)), curve.x, 1), 0.015)
    assert curve.error[0] < 0.1 * curve.mean[0] < 1e-3  # the umbrella serves the tails


@pytest.mark.parametrize(
    ("formula", "umbrella", "flagged"),
    [
        ("60 * (x^2 - 1)^2 + y^2", False, "mean_x"),
        ("2 * (x^2 - 1)^2 + 60 * (y^2 - 1)^2 + y / 2", False, "energy"),
        ("60 * (x^2 - 1)^2 + x / 2 + y^2", {"range": [-1.1, -0.7]}, "energy"),
        ("x^2 * (x^2 - 36)^2 / 100 + y^2", False, "energy"),
        ("r^2 * (r - 5)^2 + r / 10", False, "energy"),
    ],
)
def test_a_well_that_was_never_left_is_flagged(formula, umbrella, flagged):
    job = on_line({"type": "expression", "formula": formula}, 0.5, 2000, measure=["density"])
    job["system"]["dimensions"] = 2
    job |= {"path": {"slices": 16}, "sampling": {"moves": ["staging"], "multicanonical": umbrella}}
    (results,) = hpcpimc.run(job).results
    for name in ("energy", flagged):
        assert ("tunnelling too rare" in results.observables[name].problems) == (name == flagged)
    assert not results.curves["density"].reliable


def test_an_umbrella_that_was_not_learnt_is_flagged():
    job = on_line([0, 0, -0.5, 0, 0.015], 0.1, 2000, sampling={"multicanonical": True})
    job["run"]["equilibration"] = 50
    assert "umbrella not flat" in hpcpimc.run(job).results[0].observables["energy"].problems
