"""Moves that follow a surrogate action: which jobs get one, and that it changes no result."""

import pytest

import hpcpimc
from hpcpimc.analysis.pooling import pool
from hpcpimc.launch.run_clock import RunClock
from hpcpimc.sampling import action_builder
from tests.exact import POTENTIALS, confined_pair
from tests.systems import assert_agrees, bundled, cluster, diffusion, numbers, read_request


@pytest.mark.parametrize(
    ("job", "expected"),
    [
        (cluster("H2", 23), (True, 4000, 10_000)),
        (cluster("H2", 13), (True, 4000, 20_000)),
        (cluster("H2", 23, [1, 1.05]), (True, 4000, 20_000)),
        (cluster("H2", 23, run={"equilibration": 9000, "sweeps": 70}), (True, 9000, 70)),
        (cluster("H2", 23, run={"target_error": {"energy": 1}}), (True, 4000, 100_000)),
        (cluster("H2", 23, sampling={"surrogate": False}), (False, 10_000, 100_000)),
        (cluster("H2", 23, measure=["density_matrix"]), (False, 10_000, 100_000)),
        (cluster("He4", 20), (True, 4000, 20_000)),
        (cluster("He4", 4), (False, 5000, 100_000)),
        (cluster("He4", 4, sampling={"surrogate": True}), (True, 4000, 20_000)),
        (cluster("He4", 1000), (False, 5000, 100_000)),
        (bundled("liquid-he4", 70, 90, path={}), (True, 90, 70)),
    ],
)
def test_which_jobs_have_one_and_how_long_they_run(job, expected):
    job = read_request(job).job
    assert (job.sampling.surrogate, job.run.equilibration, job.run.sweeps) == expected


@pytest.mark.parametrize(
    ("assignment", "reason"),
    [
        ("path.action=chin", "for the pair-product action"),
        ("sampling.far_pairs=true", "combined with .*far_pairs"),
        ("sampling.moves=[bisection, worm]", "combined with bisection"),
        ("sampling.moves=[local, worm]", "combined with local"),
        ("system.external_potential={type: expression, formula: r^4 / 99}", "a harmonic trap"),
        ("system.dimensions=1", "for 2D or 3D"),
    ],
)
def test_it_is_refused_where_it_would_not_work(assignment, reason):
    with pytest.raises(hpcpimc.InputError, match=f"surrogate: .*{reason}"):
        read_request(cluster("He4", 8, sampling={"surrogate": True}), [assignment])


def dimer(**run):
    job = cluster("He4", 2, sampling={"surrogate": True}, run={"seed": 1, **run})
    job["system"]["confinement"] = {"radius": 4, "strength": 10}
    return job | {"path": {"action": "pair-product", "slices": 80}}


def spoil(monkeypatch, factor):
    fit = action_builder.fit_surrogate
    scales = [1, 1, 1] + [factor] * 6
    monkeypatch.setattr(action_builder, "fit_surrogate", lambda *given: fit(*given) * scales)


@pytest.mark.slow
def test_a_poor_surrogate_gives_the_exact_answer(monkeypatch):
    """Its forces are half of the true ones."""
    spoil(monkeypatch, 0.5)
    (found,) = hpcpimc.run(dimer(equilibration=500, sweeps=50_000)).results
    assert 0.2 < found.moves["surrogate"]["acceptance"] < 0.8
    assert_agrees(
        found.observables,
        confined_pair(POTENTIALS["aziz-1995"], diffusion("He4"), 4, 10, 20, 1, "bose"),
        potential_energy=0.03,
        mean_square_radius=0.04,
        superfluid_fraction=0.03,
        exchange_fraction=0.02,
    )


def test_runs_with_and_without_one_are_pooled():
    job = dimer(equilibration=10, sweeps=40)
    runs = [hpcpimc.run(job | {"sampling": {"surrogate": each}}) for each in (True, False)]
    assert set(pool(runs).results[0].moves) == set(runs[1].results[0].moves)


def test_a_useless_surrogate_is_mostly_left_out(monkeypatch):
    spoil(monkeypatch, 0)
    job = cluster("H2", 4, 6, sampling={"surrogate": True})
    (found,) = hpcpimc.run(job | {"run": {"equilibration": 200, "sweeps": 100, "seed": 1}}).results
    assert found.moves["surrogate"]["share"] < 0.2
    assert found.observables["potential_energy"].mean < -20


def test_a_ladder_with_a_surrogate_goes_on_after_stops(tmp_path, monkeypatch):
    job = cluster("H2", 4, [6, 6.5], sampling={"surrogate": True})
    job["run"] = {"equilibration": 105, "sweeps": 103, "seed": 7}
    whole = hpcpimc.run(job)
    assert all(each.moves["surrogate"]["acceptance"] > 0.5 for each in whole.results)
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: True)
    monkeypatch.setattr("hpcpimc.launch.loop.FIRST_CHUNK", 73)
    while (results := hpcpimc.run(job, tmp_path)).state == "stopped":
        pass
    assert numbers(results) == numbers(whole)
