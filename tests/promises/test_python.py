"""A program written against the Python interface of release 0.1.0. Never rewrite it."""

import csv
import json
import math
import re
import signal
from pathlib import Path

import numpy as np
import pytest

import hpcpimc

from .user import (
    BRIEF,
    ESTIMATE_KEYS,
    INTERFACE,
    assert_near,
    holds,
    oscillator,
    oscillator_energy,
    read_hdf5,
    signalled,
    write_job,
)

LADDER = oscillator(
    system={"particles": [{"species": "X", "count": 2, "statistics": "bose"}]},
    temperatures=[1, 1.5, 2],
    replicas=2,
    path={"action": "primitive", "slices": 8},
    measure=["density", "scattering_function"],
    histograms={"bins": 10, "waves": 3},
    run={"sweeps": 2005, "block": 10},
)
SCAN = oscillator(
    temperatures=0.5,
    path={"action": "primitive"},
    scan={"path.slices": [2, 3, 6]},
    run={"sweeps": 3000},
)
OBSERVABLES = {
    *("energy", "energy_thermodynamic", "energy_virial", "kinetic_energy", "potential_energy"),
    *("heat_capacity", "mean_square_radius", "exchange_fraction"),
}


def boson_pair_log_z(temperature):
    def z(at):
        return 0.5 / math.sinh(0.5 / at)

    return math.log((z(temperature) ** 2 + z(temperature / 2)) / 2)


def mehler(start, end):
    exponent = ((start**2 + end**2) * math.cosh(1) - 2 * start * end) / (2 * math.sinh(1))
    return math.exp(-exponent) / math.sqrt(2 * math.pi * math.sinh(1))


def read_csv(path):
    return list(csv.DictReader(Path(path).read_text("utf-8").splitlines()))


@pytest.fixture(scope="module")
def ladder(tmp_path_factory):
    return hpcpimc.run(LADDER, tmp_path_factory.mktemp("ladder") / "run")


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    return hpcpimc.run(SCAN, tmp_path_factory.mktemp("scan") / "run")


@pytest.fixture(params=["run", "scan", "pooled"])
def any_results(request, scan):
    if request.param == "run":
        return hpcpimc.load(scan.points[0].directories[0])
    return scan if request.param == "scan" else scan.points[0].pooled


def test_exports():
    assert set(INTERFACE["exports"]) <= set(hpcpimc.__all__)
    assert re.match(r"\d+\.\d+", hpcpimc.__version__)


def test_run_takes_its_arguments_by_position_and_by_name():
    from mpi4py import MPI

    job = oscillator(run=BRIEF)
    temporary = hpcpimc.run(job)
    assert temporary.directory is None and not list(Path().iterdir())
    launches = {
        "a": hpcpimc.run(job, "a", MPI.COMM_SELF),
        "b": hpcpimc.run(job=Path(write_job(job)), output=Path("b"), comm=MPI.COMM_SELF, task=None),
        "job": hpcpimc.run("job.yaml", None, None),
    }
    for name, results in launches.items():
        assert results.directory.samefile(name)
        for same in (results, hpcpimc.load(name), hpcpimc.load(directory=Path(name))):
            assert same.at(1).observables["energy"].mean == pytest.approx(
                temporary.at(1).observables["energy"].mean
            )


@pytest.mark.slow
def test_a_run_stops_resumes_extends_and_ends():
    def launch(folder, **keys):
        return hpcpimc.run(oscillator(run={"equilibration": 0, **keys}), folder)

    stopped = launch("run", sweeps=10**9, walltime="0.01s")
    assert stopped.state == "stopped"
    resumed = launch("run", sweeps=stopped.sweeps + 25)
    assert (resumed.state, resumed.sweeps) == ("finished", stopped.sweeps + 25)
    extended, whole = (launch(name, sweeps=resumed.sweeps + 30) for name in ("run", "whole"))
    assert extended.to_dict()["results"] == whole.to_dict()["results"]
    launch("run", sweeps=10**9, walltime="0.01s")
    ended = launch("run", sweeps=1)
    assert ended.state == "finished" and ended.sweeps >= extended.sweeps


def test_a_run_saves_itself_and_passes_sigterm_on():
    job = oscillator(run={"equilibration": 0, "sweeps": 10**9, "walltime": "30s"})
    with signalled(signal.SIGTERM) as passed_on:
        results = hpcpimc.run(job, "run")
    assert passed_on and results.state == "stopped" and results.cpu_seconds["production"] < 10


def test_a_task_is_a_repeat_and_repeats_are_pooled(monkeypatch):
    job = oscillator(run={"sweeps": 100})
    first, second = (hpcpimc.run(job, "run", task=task) for task in (0, 1))
    assert second.directory.samefile("run/task-0001")
    means = [each.at(1).observables["energy_virial"].mean for each in (first, second)]
    (point,) = hpcpimc.load("run").points
    assert means[0] != means[1] and point.tasks == [0, 1]
    assert point.pooled.at(1).observables["energy_virial"].mean == pytest.approx(np.mean(means))
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "1")
    assert hpcpimc.run(job, "plain").directory.samefile("plain")


def test_one_task_of_a_scan():
    results = hpcpimc.run(SCAN | {"run": BRIEF}, "run", task=1)
    assert results.results[0].slices == 3
    partial = hpcpimc.load("run")
    assert partial.missing_tasks == [0, 2] and partial.state != "finished"


def test_exceptions():
    assert issubclass(hpcpimc.InputError, ValueError) and issubclass(hpcpimc.StorageError, OSError)
    with pytest.raises(hpcpimc.InputError, match="temperatures"):
        hpcpimc.run(oscillator(temperatures=-1), "run")
    assert not Path("run").exists()
    with pytest.raises(hpcpimc.InputError):
        hpcpimc.load("run")
    hpcpimc.run(oscillator(run=BRIEF), "run")
    with pytest.raises(hpcpimc.InputError, match="different job"):
        hpcpimc.run(oscillator(run=BRIEF, temperatures=2), "run")
    for path in Path("run").rglob("*.h5"):
        path.write_text("damaged")
    with pytest.raises(hpcpimc.StorageError):
        hpcpimc.load("run")


def test_attributes_of_a_run(ladder):
    assert ladder.format >= 1 and ladder.version == hpcpimc.__version__
    assert ladder.state == "finished"
    assert (ladder.particles, ladder.replicas, ladder.sweeps) == (2, 2, 2005)
    assert 0 <= ladder.dropped_sweeps <= 2005 / 2 and ladder.round_trips > 0
    assert ladder.cpu_seconds["equilibration"] >= 0 and ladder.cpu_seconds["production"] > 0
    assert holds(ladder.job, LADDER) and ladder.job["system"]["particles"][0]["mass"] == 1
    assert ladder.temperatures.tolist() == [each.temperature for each in ladder.results]
    assert ladder.temperatures.tolist() == [1, 1.5, 2]
    assert ladder.at(1.5001).temperature == ladder.at(temperature=1.5).temperature == 1.5
    with pytest.raises(KeyError):
        ladder.at(1.2)
    coldest = ladder.results[0]
    assert coldest.slices == 8 and 0.2 < coldest.swap_acceptance <= 1
    assert math.isnan(ladder.results[-1].swap_acceptance)
    assert all(0 <= move["acceptance"] <= 1 for move in coldest.moves.values())
    assert 0 < coldest.moves["worm"]["closed_share"] < 1


def test_observables(ladder):
    found = ladder.at(1).observables
    assert set(found) >= OBSERVABLES | {"free_energy"}
    exact = (boson_pair_log_z(1.0001) - boson_pair_log_z(0.9999)) / 0.0002
    for name in ("energy", "energy_thermodynamic", "energy_virial"):
        assert_near(found[name], exact, within=0.3)
    assert_near(found["mean_square_radius"], exact / 2, within=0.15)
    parts = found["kinetic_energy"].mean + found["potential_energy"].mean
    assert parts == pytest.approx(found["energy"].mean)
    assert 0.3 < found["energy"].tau_int < 100
    assert all(each.reliable == (not each.problems) for each in found.values())
    assert found["free_energy"].mean == 0
    free_energy = boson_pair_log_z(1) - boson_pair_log_z(2)
    assert_near(ladder.at(2).observables["free_energy"], free_energy, within=0.1)


def test_curves(ladder):
    density, scattering = (ladder.at(1).curves[name] for name in LADDER["measure"])
    assert density.x.shape == density.mean.shape == density.error.shape == (10,)
    assert density.tau is None and density.reliable in (True, False)
    assert scattering.mean.shape == scattering.error.shape == (3, len(scattering.tau))
    energies = [each.observables["energy"] for each in ladder.results]
    for curve in (ladder.versus_temperature("energy"), ladder.versus_temperature(name="energy")):
        assert curve.x.tolist() == [1, 1.5, 2]
        assert curve.mean.tolist() == [each.mean for each in energies]
        assert curve.error.tolist() == [each.error for each in energies]
        assert curve.reliable == all(each.reliable for each in energies)


def test_diagnostics(ladder):
    found = ladder.diagnostics
    assert len(found.traces) == len(found.plateaus) == len(found.block_sweeps) == 3
    trace, plateau = found.traces[0]["energy_virial"], found.plateaus[0]["energy_virial"]
    assert trace.values.shape == (2, len(trace.sweeps)) and trace.sweeps[0] == 10
    virial = ladder.at(1).observables["energy_virial"]
    assert trace.values.mean() == pytest.approx(virial.mean, abs=2 * virial.error)
    assert plateau.x[0] == 10 and 0.2 < plateau.mean[0] / virial.error < 5
    assert found.block_sweeps[0] >= 10 and found.coarseness > 0
    assert found.walk.values.shape[1] == len(found.walk.sweeps)
    assert set(found.walk.values.flat) == {1, 1.5, 2}
    assert found.paths.beads.shape in ((2, 8, 1), (2, 9, 1))
    assert found.paths.cycles.tolist() in ([0, 0], [0, 1])
    unmeasured = hpcpimc.run(oscillator(run={"equilibration": 10**9, "walltime": "0.01s"}))
    assert unmeasured.diagnostics is None and unmeasured.sweeps == 0


@pytest.mark.parametrize("changes", [{}, {"scan": {"path.slices": [2, 3]}}], ids=["run", "scan"])
def test_warnings_are_strings(changes):
    results = hpcpimc.run(oscillator(run={"sweeps": 30, "block": 10}, **changes))
    run = results.points[0].pooled if changes else results
    energy = run.at(1).observables["energy"]
    assert "too few blocks" in energy.problems and energy.reliable is False
    assert "too few blocks" in results.verdict()
    for each in (results, run):
        warning = next(text for text in each.warnings if "too few blocks" in text)
        assert isinstance(warning, str) and warning.endswith(".")
        assert warning == str(warning) == f"{warning}" == warning + "" == warning[:]
        assert str(warning) in set(each.warnings) and warning in "\n".join(each.warnings)
        assert json.loads(json.dumps(each.warnings)) == each.to_dict()["warnings"]


def assert_is_summary(summary, results):
    assert set(summary) >= {"format", "version", "state", "particles", "replicas", "sweeps"}
    assert set(summary) >= {"dropped_sweeps", "cpu_seconds", "round_trips", "warnings", "job"}
    for key in ("format", "state", "particles", "replicas", "sweeps", "cpu_seconds", "round_trips"):
        assert summary[key] == getattr(results, key)
    assert summary["results"][-1]["swap_acceptance"] is None
    for entry, at in zip(summary["results"], results.results, strict=True):
        assert (entry["temperature"], entry["slices"]) == (at.temperature, at.slices)
        assert holds(entry["moves"], at.moves)
        for name, estimate in at.observables.items():
            assert set(entry["observables"][name]) >= ESTIMATE_KEYS
            assert entry["observables"][name]["problems"] == list(estimate.problems)
        assert entry["observables"]["energy"]["mean"] == at.observables["energy"].mean
        for name, curve in at.curves.items():
            keys = {"x", "mean", "error", "reliable"} | (set() if curve.tau is None else {"tau"})
            assert set(entry["curves"][name]) >= keys
            assert entry["curves"][name]["mean"] == curve.mean.tolist()


def test_summary_json(ladder):
    text = (ladder.directory / "summary.json").read_text()
    summary = json.loads(text, parse_constant=pytest.fail)
    assert_is_summary(summary, ladder)
    assert summary == ladder.to_dict() == json.loads(ladder.to_json())


def test_results_h5(ladder):
    arrays, attributes = read_hdf5(ladder.directory / "results.h5")
    assert holds(attributes, {"program": "hpcpimc", "state": "finished", "sweep": 2105})
    assert set(attributes) >= {"format", "version", "units", "task", "segments"}
    assert set(attributes) >= {"cpu_seconds_equilibration", "cpu_seconds_production"}
    assert holds(json.loads(attributes["job"]), LADDER)
    scalars = len(json.loads(attributes["columns"])["scalars"])
    shapes = {
        "temperatures": (3,),
        "products": (2, 3, scalars, scalars),
        "curves/density": (2, 3, len(arrays["block_sweeps/curves"]), 10),
        "snapshot/positions": (8, 2, 1),
        "snapshot/links": (8, 2),
        **dict.fromkeys(("scalars/energy_virial", "walkers/level"), (2, 3, 201)),
        **dict.fromkeys(("swaps/tried", "swaps/accepted", "walkers/round_trips"), (2, 3)),
    }
    assert {name: arrays[name].shape for name in shapes} == shapes
    sweeps = arrays["block_sweeps/scalars"]
    assert sweeps.tolist() == [10] * 200 + [5]
    weights = sweeps * (sweeps.cumsum() > ladder.dropped_sweeps)

    def mean(name):
        return np.average(arrays[f"scalars/{name}"][:, 0].mean(axis=0), weights=weights)

    found = ladder.at(1).observables
    assert mean("energy_virial") == pytest.approx(found["energy_virial"].mean)
    spread = mean("energy_product") - mean("energy_thermodynamic") * mean("energy_virial")
    assert spread + mean("virial_slope") == pytest.approx(found["heat_capacity"].mean)
    assert (ladder.directory / "run.log").stat().st_size
    assert (ladder.directory / "checkpoint/state.h5").is_file()


def test_attributes_of_a_scan(scan):
    assert scan.format >= 1 and (scan.state, scan.missing_tasks) == ("finished", [])
    assert [point.parameters for point in scan.points] == [{"path.slices": n} for n in (2, 3, 6)]
    for index, point in enumerate(scan.points):
        assert point.tasks == [index]
        assert point.directories == [scan.directory / f"task-000{index}"]
        pooled = point.pooled
        assert all(hasattr(pooled, name) for name in INTERFACE["attributes"]["Results"])
        assert pooled.at(0.5).slices == point.parameters["path.slices"]
        assert pooled.versus_temperature("energy").x.tolist() == pooled.temperatures.tolist()
    (limit,) = scan.extrapolations
    assert (limit.parameters, limit.temperature, limit.order) == ({}, 0.5, 2)
    assert limit.slices == [2, 3, 6]
    assert_near(limit.observables["energy"], oscillator_energy(0.5), within=0.05)
    assert_near(limit.bias["energy"], -0.009, within=0.03, bias=0.005)


def test_summary_of_a_scan(scan):
    summary = json.loads(scan.to_json(), parse_constant=pytest.fail)
    assert holds(summary, {"format": scan.format, "state": "finished", "missing_tasks": []})
    assert summary["warnings"] == scan.warnings
    point = summary["points"][1]
    assert holds(point, {"parameters": {"path.slices": 3}, "tasks": [1]})
    assert point["directories"] == [str(scan.directory / "task-0001")]
    assert_is_summary(point["pooled"], scan.points[1].pooled)
    (limit,) = summary["extrapolations"]
    assert holds(limit, {"parameters": {}, "temperature": 0.5, "order": 2, "slices": [2, 3, 6]})
    assert set(limit["observables"]["energy"]) & set(limit["bias"]["energy"]) >= ESTIMATE_KEYS


def test_methods_that_all_results_have(any_results):
    from matplotlib.figure import Figure

    assert json.loads(any_results.to_json()) == any_results.to_dict()
    assert any_results.verdict().strip() and "primitive" in any_results.methods()
    row = any_results.to_rows()[0]
    assert holds(row, {"particles": 1, "replicas": 1, "sweeps": 3000, "temperature": 0.5})
    assert row["slices"] == 2 and row["swap_acceptance"] is None and "directory" in row
    suffixes = ("", "_error", "_tau_int", "_reliable")
    assert set(row) >= {name + suffix for name in OBSERVABLES for suffix in suffixes}
    assert 0 < row["energy_error"] < 0.1 < row["energy"]
    name = any_results.plot_names()[0]
    for figure in (any_results.plot(name), any_results.plot(name=name)):
        assert isinstance(figure, Figure) and figure.axes


def test_names_of_figures(ladder, scan):
    names = {"energy-temperature", "density", "traces", "blocking", "walk", "paths"}
    assert names <= set(ladder.plot_names())
    assert {"energy-scan", "energy-time_step", "traces-0"} <= set(scan.plot_names())
    assert ladder.plot("energy").axes


@pytest.mark.slow
def test_reports(scan, blank_images):
    pooled = scan.points[0].pooled
    pooled.report("plain.html")
    assert "<html" in Path("plain.html").read_text("utf-8") and not Path("plain").exists()
    pooled.report(Path("pooled.html"), True)
    assert float(read_csv("pooled/results.csv")[0]["energy"]) == pooled.to_rows()[0]["energy"]
    scan.report(path="scan.html", export=True)
    assert [row["path.slices"] for row in read_csv("scan/results.csv")] == ["2", "3", "6"]
    (row,), (limit,) = read_csv("scan/extrapolations.csv"), scan.extrapolations
    assert set(row) >= {"temperature", "order", "energy_error", "energy_bias_error"}
    assert float(row["energy"]) == limit.observables["energy"].mean
    assert float(row["energy_bias"]) == limit.bias["energy"].mean
    assert Path("scan/energy-time_step.pdf").is_file()


def test_density_matrix():
    from mpi4py import MPI

    job = oscillator()
    element = hpcpimc.density_matrix(job, 0.3, 0.9, samples=2000)
    assert_near(element, mehler(0.3, 0.9), within=0.002)
    assert element.reliable and not element.problems
    same = hpcpimc.density_matrix(
        job=write_job(job), start=[[0.3]], end=[[0.9]], samples=2000, seed=1, comm=MPI.COMM_SELF
    )
    assert same.mean == pytest.approx(element.mean, rel=1e-12)
    assert hpcpimc.density_matrix(job, 0.3, 0.9, samples=2000, seed=2).mean != element.mean
    assert_near(hpcpimc.density_matrix(job, 0.9, samples=2000), mehler(0.9, 0.9), within=0.002)
    assert "few paths carry the weight" in hpcpimc.density_matrix(job, 0, samples=20).problems
    with pytest.raises(hpcpimc.InputError):
        hpcpimc.density_matrix(job, [[0, 0], [1, 1]])


def test_bridge_average():
    from mpi4py import MPI

    def middle(times, paths):
        return paths[:, len(times) // 2]

    def square(times, paths):
        return middle(times, paths) ** 2

    def product(times, paths):
        assert times.tolist() == [0, 0.5, 1, 1.5, 2] and paths.shape[1:] == (5, 2)
        assert np.allclose(paths[:, 0], [0, 1]) and np.allclose(paths[:, -1], [0, 3])
        return square(times, paths).sum(axis=1)

    assert_near(hpcpimc.bridge_average(square, samples=4000, seed=1), 1 / 4, within=0.01)
    assert_near(hpcpimc.bridge_average(middle, 2, samples=400, seed=1), 2, within=0.05)
    assert_near(hpcpimc.bridge_average(middle, 2, 4, samples=400, seed=1), 3, within=0.05)
    one_wave = hpcpimc.bridge_average(square, slices=4, modes=1, samples=20_000, seed=1)
    assert_near(one_wave, 2 / math.pi**2, within=0.004)
    first, second = (
        hpcpimc.bridge_average(
            functional=product,
            start=[0, 1],
            end=[0, 3],
            time=2,
            diffusion=[1, 3],
            slices=4,
            modes=None,
            samples=4000,
            seed=1,
            comm=comm,
        )
        for comm in (None, MPI.COMM_SELF)
    )
    assert_near(first, 1 + 3 + 2**2, within=0.2)
    assert first.reliable and second.mean == pytest.approx(first.mean, rel=1e-12)
    with pytest.raises(hpcpimc.InputError):
        hpcpimc.bridge_average(square, time=-1)
    with pytest.raises(FloatingPointError):
        hpcpimc.bridge_average(lambda _, paths: np.full(len(paths), np.nan), samples=10)
