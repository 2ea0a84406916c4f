"""Scans, array tasks and repeats."""

import csv
import gc
import json
import os
import shutil

import numpy as np
import pytest

import hpcpimc
from hpcpimc.launch.run_clock import RunClock
from hpcpimc.reader.requests import fix_seed_and_replicas, read_requests
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.walker import Walker
from tests.exact import trapped_gas
from tests.systems import assert_agrees, assert_curve_agrees, discretised, ideal_gas, numbers

COUNT = "system.particles.0.count"


def scan(**keys):
    run = {"equilibration": 50, "sweeps": 200, "seed": 1}
    return ideal_gas(run=run, **{"scan": {COUNT: [2, 3], "path.slices": [1, 2]}, **keys})


@pytest.mark.slow
def test_all_tasks_run_in_turn_and_equal_those_run_alone(shell):
    shell.write(scan())
    out, _ = shell("job.yaml")
    assert COUNT in out and "energy / N" in out
    assert sorted(os.listdir(shell.folder / "job")) == [f"task-000{n}" for n in range(4)]
    whole = hpcpimc.load(shell.folder / "job")
    assert [tuple(each.parameters.values()) for each in whole.points] == [
        (2, 1),
        (2, 2),
        (3, 1),
        (3, 2),
    ]
    assert (whole.state, whole.points[2].pooled.particles) == ("finished", 3)
    assert "4 of 4 tasks are finished" in shell("status", "job")[0]

    shell("job.yaml", "--output", "part", env={"SLURM_ARRAY_TASK_ID": "2"})
    shell("job.yaml", "--output", "part", "--task", "0", env={"SLURM_ARRAY_TASK_ID": "3"})
    assert "Missing tasks: 1,3" in shell("status", "part", code=3)[0]
    part = json.loads(shell("analyze", "part", "--json")[0])
    assert (part["state"], part["missing_tasks"]) == ("stopped", [1, 3])
    assert numbers(part["points"][1]["pooled"]) == numbers(whole.points[2].pooled)
    rows = list(csv.DictReader(shell("analyze", "job", "--csv")[0].splitlines()))
    assert [row[COUNT] for row in rows] == ["2", "2", "3", "3"]


def test_a_stop_ends_the_scan_and_the_next_launch_goes_on(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(RunClock, "time_is_up", lambda *_: True)
        stopped = hpcpimc.run(scan(), tmp_path)
    assert (stopped.state, stopped.missing_tasks) == ("stopped", [1, 2, 3])
    resumed, whole = hpcpimc.run(scan(), tmp_path), hpcpimc.run(scan())
    assert [numbers(p.pooled) for p in resumed.points] == [numbers(p.pooled) for p in whole.points]


def test_a_finished_task_frees_its_walkers_at_once():
    """The command seldom looks for cycles of garbage, so they would pile up over a scan."""
    gc.collect()
    gc.disable()
    try:
        before = sum(type(each) is Walker for each in gc.get_objects())
        hpcpimc.run(scan())
        assert sum(type(each) is Walker for each in gc.get_objects()) == before
    finally:
        gc.enable()


def test_repeats_of_different_lengths_pool_to_the_exact_answer(tmp_path):
    for task, sweeps in [(0, 20_000), (1, 10_000), (3, 30_000)]:
        run = {"equilibration": 500, "sweeps": sweeps, "seed": 1}
        hpcpimc.run(ideal_gas(run=run, measure=["cycles"]), tmp_path, task=task)
    results = hpcpimc.load(tmp_path)
    (point,) = results.points
    assert (point.tasks, results.missing_tasks) == ([0, 1, 3], [2])
    assert (point.pooled.replicas, point.pooled.sweeps) == (3, 20_000)
    exact = trapped_gas(3, 1, 1, "bose", **discretised("chin", 4))
    (pooled,) = point.pooled.results
    assert_agrees(pooled.observables, exact, energy=0.06, superfluid_fraction=0.006)
    assert_curve_agrees(pooled.curves["cycles"], exact.cycles, 0.012)
    tasks = [hpcpimc.load(each) for each in point.directories]
    parts = [each.results[0].observables["energy"] for each in tasks]
    kept = np.subtract([20_000, 10_000, 30_000], [each.dropped_sweeps for each in tasks])
    weights = kept / kept.sum()
    assert pooled.observables["energy"].mean == pytest.approx(weights @ [e.mean for e in parts])
    least = np.linalg.norm(weights * [each.error for each in parts])
    assert pooled.observables["energy"].error >= least * (1 - 1e-12)


def test_a_copy_is_not_pooled_with_its_original(tmp_path):
    hpcpimc.run(scan(scan={"run.seed": [1, 2]}), tmp_path)
    shutil.copytree(tmp_path / "task-0001", tmp_path / "task-0002")
    results = hpcpimc.load(tmp_path)
    assert [(each.parameters, each.tasks) for each in results.points] == [({}, [0, 1])]
    assert any("task-0002 is left out" in each for each in results.warnings)


def test_tasks_and_neighbouring_seeds_have_streams_of_their_own():
    draws = []
    for seed in (1, 2, 3):
        for task in (0, 1, 2):
            source = ideal_gas(temperatures=[1, 2], replicas=2, run={"seed": seed})
            engine = Engine(fix_seed_and_replicas(read_requests(source, task=task)[0].job, ranks=1))
            draws += [Walker(engine, index).random.gaussians(3400).ravel() for index in range(4)]
    correlations = np.corrcoef(draws) - np.eye(len(draws))
    assert np.abs(correlations).max() < 0.055  # each has a standard deviation of 0.01


@pytest.mark.parametrize(
    ("keys", "task", "message"),
    [
        ({}, 4, "has tasks 0 to 3"),
        ({}, -1, "tasks count from 0"),
        ({"scan": {"path.slices": 4}}, None, "expected a list"),
        ({"scan": {"path.slice": [4]}}, None, "unknown key.*'slices'"),
        ({"scan": {"output": ["a"]}}, None, "not a key that can be scanned"),
        ({"scan": {COUNT: [2, 0]}}, None, "count: must be a whole number"),
        ({"scan": {"run.seed": [*range(101)], COUNT: [2] * 100}}, None, "more than 10,000"),
    ],
)
def test_a_bad_scan_is_refused_before_any_task_runs(tmp_path, keys, task, message):
    with pytest.raises(hpcpimc.InputError, match=message):
        hpcpimc.run(scan(**keys), tmp_path, task=task)
    assert os.listdir(tmp_path) == []


def test_a_scanned_value_is_blamed_on_its_line_and_cannot_be_set(tmp_path):
    path = tmp_path / "job.yaml"
    path.write_text(
        "system: {particles: [{species: H2, count: 3}]}\nscan:\n  temperatures:\n  - 1\n  - -2\n"
    )
    with pytest.raises(hpcpimc.InputError, match="line 5: temperatures: must be positive"):
        read_requests(path)
    with pytest.raises(hpcpimc.InputError, match="the job scans this key"):
        read_requests(path, ["temperatures=3"])
    assert len(read_requests(path, ["scan.temperatures=[1, 2, 3]"])) == 3


def test_single_runs_and_tasks_do_not_share_a_directory(tmp_path):
    single = scan(scan=None)
    hpcpimc.run(single, tmp_path / "single")
    hpcpimc.run(single, tmp_path / "tasks", task=0)
    with pytest.raises(hpcpimc.InputError, match="holds a single run"):
        hpcpimc.run(single, tmp_path / "single", task=0)
    with pytest.raises(hpcpimc.InputError, match="holds the tasks"):
        hpcpimc.run(single, tmp_path / "tasks")


def test_a_task_stays_itself_when_resumed_by_its_directory(tmp_path):
    for task in (0, 1):
        hpcpimc.run(scan(scan=None), tmp_path, task=task)
    longer = scan(scan=None)
    longer["run"]["sweeps"] += 10
    hpcpimc.run(longer, tmp_path / "task-0001")
    assert hpcpimc.load(tmp_path).points[0].tasks == [0, 1]


def test_a_shortened_scan_finishes(tmp_path):
    hpcpimc.run(scan(scan={COUNT: [2, 3, 4]}), tmp_path, task=0)
    assert hpcpimc.run(scan(scan={COUNT: [2, 3]}), tmp_path).state == "finished"
