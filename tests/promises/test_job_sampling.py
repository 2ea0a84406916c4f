"""Jobs written against release 0.1.0: temperatures, paths and moves."""

import math
from pathlib import Path

import numpy as np
import pytest

import hpcpimc

from .jobs import (
    LENNARD_JONES,
    cases,
    jobs,
    lennard_jones,
    observables,
    pairs,
    physical,
    potential_at,
    resolved,
    several,
)
from .user import BRIEF, assert_near, holds, merged, oscillator, oscillator_energy, read_hdf5

pytestmark = pytest.mark.slow


@cases(
    "expected",
    (oscillator(temperatures=[4, 1, 2], run=BRIEF), [1, 2, 4]),
    (oscillator(temperatures={"from": 1, "to": 9, "count": 3}, run=BRIEF), [1, 3, 9]),
)
def test_temperatures(job, expected):
    assert hpcpimc.run(job).temperatures == pytest.approx(expected)


@jobs(oscillator(system=several(8), temperatures={"from": 1, "to": 6, "count": "auto"}))
def test_a_ladder_that_is_placed(job):
    results = hpcpimc.run(job)
    assert len(results.temperatures) > 2 and results.temperatures[[0, -1]].tolist() == [1, 6]
    assert all(0.1 < each.swap_acceptance < 0.9 for each in results.results[:-1])


@cases(
    "swaps",
    *(
        (oscillator(temperatures=[1, 1.2], replicas=3, sampling={"tempering": each}), each)
        for each in (True, False)
    ),
)
def test_tempering_and_replicas(job, swaps):
    assert hpcpimc.run(job, "run").replicas == 3
    accepted = read_hdf5("run/results.h5")[0]["swaps/accepted"]
    assert accepted.shape == (3, 2) and accepted.any() == swaps


def ring_energy(slices, correction):
    """Of the oscillator at T = 1/4, with the primitive action or with Takahashi and Imada's."""

    def log_z(beta):
        tau = beta / slices
        angle = math.acosh(1 + tau**2 / 2 * (1 + correction * tau**2))
        return -math.log(2 * math.sinh(slices * angle / 2))

    return (log_z(4 - 1e-5) - log_z(4 + 1e-5)) / 2e-5


def cold(**path):
    return oscillator(temperatures=0.25, path=path, run={"sweeps": 4000})


@cases(
    "expected",
    (cold(action="primitive", slices=2), ring_energy(2, 0)),
    (cold(action="takahashi-imada", slices=2), ring_energy(2, 1 / 12)),
    (cold(action="chin", slices=3, t0=0.12, a1=0.3), oscillator_energy(0.25)),
    (cold(action="line-average", slices=16, partial_averaging=True), oscillator_energy(0.25)),
    (cold(action="fourier", modes=8, slices=24, partial_averaging=True), oscillator_energy(0.25)),
)
def test_actions(job, expected):
    results = hpcpimc.run(job)
    assert holds(results.job["path"], job["path"])
    assert_near(results.results[0].observables["energy"], expected, within=0.015, bias=0.005)


@jobs(
    oscillator(
        system=several(2, pair_potential={"type": "expression", "formula": "exp(-r^2)"}),
        path={"action": "pair-product", "slices": 8},
    )
)
def test_pair_products(job):
    hpcpimc.run(job | {"run": BRIEF}, "run")
    assert Path("run/pair_product.h5").is_file()
    found, fine = (
        hpcpimc.density_matrix(each, [[0], [0.5]], samples=4000)
        for each in (job, job | {"path": {"action": "chin", "slices": 8}})
    )
    assert_near(found, fine.mean, within=0.01 * fine.mean, bias=5 * fine.error)


@cases(
    "variance",
    (oscillator(path={"action": "line-average", "slices": 2, "partial_averaging": False}), 1 / 12),
    (
        oscillator(path={"action": "fourier", "modes": 1, "slices": 64}),
        1 / 6 - 1 / math.pi**2,
    ),
)
def test_partial_averaging(job, variance):
    """In a harmonic trap it adds a constant: half the mean variance of what paths leave out."""
    averaged = merged(job, {"path": {"partial_averaging": True}})
    plain, damped = (hpcpimc.density_matrix(each, 0, samples=50).mean for each in (job, averaged))
    assert math.log(plain / damped) == pytest.approx(variance / 2, rel=0.01)


@cases(
    "expected",
    (oscillator(temperatures=[0.5, 1], path={"time_step": 0.3}), {"slices": 7}),
    (oscillator(path={"action": "fourier", "time_step": 0.25}), {"modes": 4}),
    (oscillator(path={"action": "fourier", "modes": "auto", "slices": 12}), {"modes": 3}),
    (physical(path={"slices": None, "time_step": "0.2 K^-1"}), {"slices": 5}),
)
def test_the_time_step(job, expected):
    assert holds(resolved(job | {"run": BRIEF})["path"], expected)


@jobs(
    oscillator(path={"time_step": "auto"}),
    oscillator(path={"time_step": "auto", "tolerance": 0.3}, run={"sweeps": 10**6}),
)
def test_a_time_step_that_is_found(job):
    results = hpcpimc.run(job)
    (limit,) = results.extrapolations
    assert results.state == "finished" and len(limit.slices) >= 3
    assert_near(limit.observables["energy"], oscillator_energy(1), within=0.45)


def moved(moves, statistics="boltzmann", **path):
    job = oscillator(system=several(2, statistics), sampling={"moves": moves}, path=path)
    return merged(job, {"run": {"sweeps": 4000}})


BOSON_PAIR = oscillator_energy(1) + 2 * oscillator_energy(0.5) - 0.5


@cases(
    "expected",
    *(
        (moved([name, "shift"], action="primitive", slices=8), 2 * oscillator_energy(1))
        for name in ("staging", "bisection", "local", "multigrid-v", "multigrid-w")
    ),
    (moved(["staging", "shift", "worm"], "bose"), BOSON_PAIR),
    (moved(["modes", "shift", "exchange"], "bose", action="fourier", modes=8), BOSON_PAIR),
)
def test_moves(job, expected):
    (at,) = hpcpimc.run(job).results
    assert_near(at.observables["energy"], expected, within=0.25, bias=0.03)
    for name in job["sampling"]["moves"]:
        assert any(key.startswith(name) and move["acceptance"] for key, move in at.moves.items())


def wells(axis, umbrella):
    formula = f"x^2 + y^2 + z^2 - {axis}^2 + 6 * ({axis}^2 - 1)^2"
    system = {"dimensions": 3, "external_potential": {"type": "expression", "formula": formula}}
    job = oscillator(system=system, temperatures=2, sampling={"multicanonical": umbrella})
    return merged(job, {"run": {"sweeps": 20}})


@cases(
    "expected",
    (wells("y", True), {"axis": "y"}),
    (wells("z", {"axis": "auto", "range": "auto", "nodes": 5}), {"axis": "z", "nodes": 5}),
    *(
        (wells(axis, keys), keys)
        for axis in "xyz"
        for keys in [{"axis": axis, "range": [-1, 1.2], "nodes": 7}]
    ),
)
def test_an_umbrella(job, expected):
    results = hpcpimc.run(job, "run")
    umbrella, arrays = results.job["sampling"]["multicanonical"], read_hdf5("run/results.h5")[0]
    assert holds(umbrella, expected) and umbrella["range"][0] < -0.5 < 0.5 < umbrella["range"][1]
    assert arrays["umbrella/heights"].shape == (1, 1, umbrella["nodes"])
    assert np.ptp(arrays["umbrella/heights"]) > 0 and arrays["umbrella/visits"].sum() > 0
    name = f"mean_{umbrella['axis']}"
    assert name in {"mean_x", "mean_y", "mean_z"} and abs(results.at(2).observables[name].mean) < 2


SHELLS = {"type": "expression", "formula": "6 * (r - 1)^2 * (r - 3)^2"}


@jobs(oscillator(system={"dimensions": 2, "external_potential": SHELLS}))
def test_a_radial_barrier(job):
    assert 0.7 < observables(job)["mean_r"].mean < 3.3


@cases(
    "tolerance",
    *(
        pairs(LENNARD_JONES, tolerance, sampling={"precision": name})[0]
        for name, tolerance in (("single", 2e-3), ("double", 1e-7))
    ),
)
def test_precision(job, tolerance):
    found = potential_at(job, [[0, 0, 0], [3.5, 0, 0]])
    assert found == pytest.approx(lennard_jones(3.5), abs=tolerance)


@jobs(
    oscillator(
        system={"box": "none"},
        replicas="auto",
        path={"action": "auto", "slices": "auto"},
        sampling={"moves": "auto", "multicanonical": False},
        run={"block": "auto", "hdf5": "auto", "walltime": "none", "target_error": "none"},
        measure="none",
        histograms=dict.fromkeys(("radius", "waves", "wavenumber", "orbitals"), "auto"),
        scan="none",
    ),
    oscillator(system={"box": None}, replicas=None, path=None, measure=None),
    oscillator(system={"particles": {"species": "X", "count": 1}}),
)
def test_words_for_the_defaults(job):
    assert hpcpimc.run(job).to_dict()["results"] == hpcpimc.run(oscillator()).to_dict()["results"]
