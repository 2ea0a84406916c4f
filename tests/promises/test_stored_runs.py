"""What release 0.1.0 stored opens whole, resumes and extends. Each job.yaml describes its run."""

import functools
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import hpcpimc

from .user import holds, read_hdf5

STORED = Path(__file__).parent / "stored" / "0.1.0"
# Each with the task that stopped, if it has tasks.
STOPPED = dict.fromkeys(("liquid", "fermions", "fourier", "equilibrating", "defaults"))
STOPPED |= {"scan": 2, "search": 0}
NAMES = ["droplet", *STOPPED]
# These are weighted or fitted by error bars, so a better error bar moves them.
FITTED = ("energy", "energy_intrinsic", "kinetic_energy", "free_energy", "energy_gap")
# A launch writes these anew.
OF_A_LAUNCH = ("format", "version", "job", "state", "segments", "cpu_seconds_production")


def slow_but(names, *quick):
    return [pytest.param(n, marks=() if n in quick else pytest.mark.slow) for n in names]


def fetch(name):
    shutil.copytree(STORED / name, ".", dirs_exist_ok=True)


def stopped_run(name):
    return Path("run") if STOPPED[name] is None else Path(f"run/task-{STOPPED[name]:04}")


def read_json(path):
    return json.loads(Path(path).read_text("utf-8"))


@functools.cache
def released(name, file):
    return read_hdf5(STORED / name / file)


def with_sweeps(sweeps):
    job = yaml.safe_load(Path("job.yaml").read_text())
    job["run"]["sweeps"] = sweeps
    return job


def assert_same(new, old, name):
    new, old = np.array(new, float), np.array(old, float)
    np.testing.assert_allclose(new, old, rtol=1e-7, atol=1e-10, err_msg=name, strict=True)


def assert_same_estimates(new, old, fitted):
    for name, estimate in old.items():
        mean, error = new[name].mean, estimate["error"]
        if estimate["mean"] is None:
            continue
        if name in fitted and error:
            assert abs(mean - estimate["mean"]) <= error, name
        else:
            assert_same(mean, estimate["mean"], name)
        assert not error or 0.1 < new[name].error / error < 10 or error < 1e-10, name


def assert_reports_the_same(results, summary, fitted=FITTED):
    for key in ("particles", "replicas", "sweeps", "round_trips"):
        assert getattr(results, key) == summary[key], key
    for old, new in zip(summary["results"], results.results, strict=True):
        for key in ("temperature", "slices", "swap_acceptance"):
            assert_same(getattr(new, key), old[key], key)
        assert_same_estimates(new.observables, old["observables"], fitted)
        for name, curve in old["curves"].items():
            for key in {"x", "mean", "tau"} & set(curve):
                assert_same(getattr(new.curves[name], key), curve[key], f"{name}.{key}")
            assert new.curves[name].error.shape == np.shape(curve["error"])
        for name, move in old["moves"].items():
            for key, value in move.items():
                assert_same(new.moves[name][key], value, f"{name}.{key}")


def assert_same_diagnostics(new, old):
    assert (new is None) == (old is None)
    if old is None:
        return
    for level, traces in enumerate(old["traces"]):
        assert set(old["plateaus"][level]) <= set(new.plateaus[level])
        for name, values in traces.items():
            assert_same(new.traces[level][name].values, values, name)
    if old["walk"]:
        assert_same(new.walk.values, old["walk"], "walk")
    assert_same(new.paths.beads, old["beads"], "beads")
    assert_same(new.paths.cycles, old["cycles"], "cycles")
    assert len(new.block_sweeps) == len(old["traces"]) and new.coarseness > 0


def assert_is_whole(results, name, index):
    """That it holds all that the release reported of the run, or of that task."""
    summary = read_json(sorted((STORED / name).rglob("summary.json"))[index])
    assert (results.state, results.version) == (summary["state"], "0.1.0")
    assert holds(results.job, summary["job"])
    assert holds(results.cpu_seconds, summary["cpu_seconds"])
    assert_reports_the_same(results, summary)
    diagnostics = read_json(STORED / name / "reported.json")["diagnostics"][index]
    assert_same_diagnostics(results.diagnostics, diagnostics)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    """Each in a copy, loaded once."""

    @functools.cache
    def load(name):
        folder = tmp_path_factory.mktemp(name)
        return hpcpimc.load(shutil.copytree(STORED / name / "run", folder / "run"))

    return load


def runs_of(results):
    return [point.pooled for point in results.points] if hasattr(results, "points") else [results]


@pytest.mark.parametrize("name", NAMES)
def test_it_opens_whole(name, opened):
    results, reported = opened(name), read_json(STORED / name / "reported.json")
    assert len(runs_of(results)) == len(reported["diagnostics"])
    for index, run in enumerate(runs_of(results)):
        assert_is_whole(run, name, index)
    assert set(reported["plot_names"]) <= set(results.plot_names())
    assert set(reported["columns"]) <= set(results.to_rows()[0])


@pytest.mark.parametrize("name", ["scan", "search"])
def test_a_scan_keeps_its_points_and_extrapolations(name, opened):
    old, new = read_json(STORED / name / "reported.json")["scan"], opened(name)
    assert (new.state, new.missing_tasks) == (old["state"], old["missing_tasks"])
    for before, point in zip(old["points"], new.points, strict=True):
        assert (point.parameters, point.tasks) == (before["parameters"], before["tasks"])
    for before, limit in zip(old["extrapolations"], new.extrapolations, strict=True):
        assert (limit.slices, limit.order) == (before["slices"], before["order"])
        for part in ("observables", "bias"):
            assert_same_estimates(getattr(limit, part), before[part], fitted=before[part])


@pytest.mark.parametrize("name", [each for each in NAMES if each != "equilibrating"])
def test_fitted_means_are_those_of_the_release(name, opened):
    """Retire this test, and no other, when error bars or fits are changed on purpose."""
    results, summaries = opened(name), sorted((STORED / name).rglob("summary.json"))
    for run, summary in zip(runs_of(results), summaries, strict=True):
        assert_reports_the_same(run, read_json(summary), fitted=())
    if name == "scan":
        (before,) = read_json(STORED / "scan/reported.json")["scan"]["extrapolations"]
        for part in ("observables", "bias"):
            assert_same_estimates(getattr(results.extrapolations[0], part), before[part], ())


@pytest.mark.slow
@pytest.mark.parametrize("kept", ["results.h5", "checkpoint"])
@pytest.mark.parametrize("name", NAMES)
def test_it_opens_whole_from_its_results_or_its_checkpoint_alone(name, kept):
    run = sorted((STORED / name).rglob("results.h5"))[-1].parent
    Path("alone").mkdir()
    (shutil.copytree if kept == "checkpoint" else shutil.copy)(run / kept, Path("alone", kept))
    assert_is_whole(hpcpimc.load("alone"), name, -1)


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_status_and_analyze_read_it_and_leave_it_as_it_is(name, command):
    fetch(name)
    assert command("status run", code=3 if name in STOPPED else 0).out
    assert "energy" in command("analyze run").out or name == "equilibrating"
    for path in (STORED / name).rglob("*.h5"):
        assert path.relative_to(STORED / name).read_bytes() == path.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["droplet", "liquid", "fermions", "equilibrating", "scan"])
def test_it_has_a_report(name, command, blank_images):
    fetch(name)
    command("report run")
    page = Path("run/report.html").read_text("utf-8")
    assert "0.1.0" in page and not Path("run/report").exists()
    assert len(re.findall("<img|<svg", page)) >= len(read_json("reported.json")["plot_names"])


def assert_keeps_all(path, name):
    (new, new_attributes), (old, old_attributes) = read_hdf5(path), released(name, path)
    for key in set(old) - {"checksum"}:
        np.testing.assert_allclose(new[key], old[key], rtol=1e-12, atol=1e-14, err_msg=key)
    if "random" in old:  # too long for the floats above
        assert np.array_equal(new["random"], old["random"])
    for key, value in old_attributes.items():
        assert key in new_attributes
        if key in ("columns", "task"):
            assert holds(json.loads(new_attributes[key]), json.loads(value)), key
        elif key not in OF_A_LAUNCH:
            assert new_attributes[key] == pytest.approx(value, abs=1e-2), key


@pytest.mark.slow
@pytest.mark.parametrize("name", ["liquid", "fermions", "fourier", "scan"])
def test_ended_where_it_stopped_it_writes_back_all_that_it_read(name):
    """No sweep is made, so this holds on any processor, and whatever the moves have become."""
    fetch(name)
    run = stopped_run(name)
    results = hpcpimc.run(with_sweeps(215), task=STOPPED[name])
    assert results.state == "finished"
    assert_reports_the_same(results, read_json(STORED / name / run / "summary.json"))
    for file in ("results.h5", "checkpoint/state.h5"):
        assert_keeps_all(run / file, name)


def assert_continues(new, old, typical):
    """The closed blocks stay, and the later ones are like the `typical` ones of the release."""
    assert set(new) >= set(typical)
    for kind in ("scalars", "curves"):
        closed = int(np.sum(old.get(f"block_sweeps/{kind}") == 10))
        for name in [each for each in old if each.startswith(f"{kind}/")]:
            assert np.array_equal(new[name][:, :, :closed], old[name][:, :, :closed]), name
            assert new[name].shape[2] > closed and np.isfinite(new[name]).all(), name
    closed = int(np.sum(old["block_sweeps/scalars"] == 10))
    for name in ("scalars/energy_thermodynamic", "scalars/energy_virial"):
        shift = new[name][:, :, closed:].mean(axis=(0, 2)) - typical[name].mean(axis=(0, 2))
        assert np.all(np.abs(shift) < 6 * typical[name].std(axis=(0, 2))), name
    for name, counts in old.items():
        if closed and name.endswith(("tried", "accepted", "visits", "round_trips")):
            assert np.all(new[name] >= counts), name
        if closed and name.endswith(("/step", "/heights")):  # fixed since equilibration
            assert np.array_equal(new[name], counts), name


@pytest.fixture(scope="module")
def resumed(tmp_path_factory):
    """Each in a copy, resumed once with its job file: the results, the datasets and the folder."""

    @functools.cache
    def resume(name):
        folder = shutil.copytree(STORED / name, tmp_path_factory.mktemp(name) / "copy")
        results = hpcpimc.run(folder / "job.yaml")
        return results, read_hdf5(folder / stopped_run(name) / "results.h5")[0], folder

    return resume


@pytest.mark.parametrize("name", slow_but(STOPPED, "liquid", "fermions", "fourier", "defaults"))
def test_a_stopped_run_resumes(name, resumed):
    (results, new, folder), run = resumed(name), stopped_run(name)
    assert results.state == "finished"
    old = typical = released(name, run / "results.h5")[0]
    if name == "equilibrating":  # it had no blocks yet
        typical = dict(np.load(STORED / name / "resumed.npz"))
    assert_continues(new, old, typical)
    sweeps = yaml.safe_load((folder / "job.yaml").read_text())["run"]["sweeps"]
    assert new["block_sweeps/scalars"].tolist() == [10] * (sweeps // 10)
    job = read_json(STORED / name / run / "summary.json")["job"]
    del job["run"]["walltime"]
    assert holds(read_json(folder / run / "summary.json")["job"], job)


@pytest.mark.slow
@pytest.mark.parametrize("name, tasks", [("scan", 4), ("search", 3)])
def test_a_scan_keeps_its_finished_tasks_and_runs_the_rest(name, tasks, resumed, monkeypatch):
    results, _, folder = resumed(name)
    assert [point.tasks for point in results.points] == [[each] for each in range(tasks)]
    assert results.extrapolations[0].slices[-1] == results.points[-1].parameters["path.slices"]
    monkeypatch.chdir(folder)
    for task in range(STOPPED[name]):
        assert_keeps_all(Path(f"run/task-{task:04}/results.h5"), name)


@pytest.mark.parametrize(
    "name",
    slow_but(["liquid", "fermions", "fourier", "equilibrating", "scan"], "liquid", "fermions"),
)
def test_it_resumes_as_it_did_in_the_release(name, resumed):
    """Retire this test, and no other, when the moves are changed on purpose.

    Processors round differently. That stays in the last digits until it turns a decision of the
    Metropolis test, which is unlikely in so few sweeps of double precision.
    """
    new = resumed(name)[1]
    for key, array in dict(np.load(STORED / name / "resumed.npz")).items():
        np.testing.assert_allclose(new[key], array, rtol=1e-6, atol=1e-8, err_msg=key)


@pytest.mark.slow
def test_it_resumes_without_its_tables_and_from_the_state_before_a_damaged_one(command):
    fetch("liquid")
    Path("run/pair_product.h5").unlink()
    Path("run/checkpoint/state.h5").write_text("damaged")
    command("job.yaml")
    command("status run")
    old = released("liquid", Path("run/results.h5"))[0]
    new = read_hdf5("run/results.h5")[0]
    assert_continues(new, {k: v for k, v in old.items() if "scalars" in k or "curves" in k}, old)


def test_a_finished_run_stays_as_it_is_and_extends_on_another_processor(monkeypatch):
    """The release made it with AVX2, in single precision."""
    monkeypatch.setenv("HPCPIMC_INSTRUCTIONS", "portable")
    fetch("droplet")
    assert_is_whole(hpcpimc.run("job.yaml"), "droplet", 0)
    results = hpcpimc.run(with_sweeps(160))
    assert (results.state, results.sweeps) == ("finished", 160)
    old = released("droplet", Path("run/results.h5"))[0]
    assert_continues(read_hdf5("run/results.h5")[0], old, old)
