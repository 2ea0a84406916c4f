"""How release 0.1.0 stored the runs beside this file. It is a record: do not run it here again."""

import json
import os
import shutil
import tempfile
from pathlib import Path

import h5py
import numpy as np
import yaml

import hpcpimc

HERE = Path(__file__).resolve().parent
STOP = 215  # measured sweeps, which is half way through a block


def launch(task=None, **keys):
    job = yaml.safe_load(Path("job.yaml").read_text())
    job["run"] |= keys
    return hpcpimc.run(job, task=task)


def stop_in_production(task=None):
    """A launch whose walltime is already over stops after two sweeps."""
    launch(task, sweeps=STOP - 2)
    results = launch(task, walltime="0.001s")
    assert (results.state, results.sweeps) == ("stopped", STOP)


def stop_in_equilibration():
    for _ in range(18):
        launch(walltime="0.001s")
    with h5py.File("run/results.h5") as file:
        assert (file.attrs["state"], file.attrs["sweep"]) == ("stopped", 36)


def make_scan():
    for task in range(2):
        launch(task)
    stop_in_production(2)


def diagnostics(results):
    if not (found := results.diagnostics):
        return None
    return {
        "traces": [{name: t.values.tolist() for name, t in at.items()} for at in found.traces],
        "plateaus": [list(at) for at in found.plateaus],
        "walk": found.walk and found.walk.values.tolist(),
        "beads": found.paths.beads.tolist(),
        "cycles": found.paths.cycles.tolist(),
    }


def note_what_is_reported():
    results = hpcpimc.load("run")
    is_scan = hasattr(results, "points")
    runs = [point.pooled for point in results.points] if is_scan else [results]
    reported = {
        "scan": results.to_dict() if is_scan else None,
        "diagnostics": [diagnostics(each) for each in runs],
        "plot_names": results.plot_names(),
        "columns": list(results.to_rows()[0]),
    }
    Path("reported.json").write_text(json.dumps(reported, separators=(",", ":")) + "\n")


def note_what_resuming_gives(folder, run):
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(shutil.copytree(folder, Path(scratch) / "copy"))
        assert hpcpimc.run("job.yaml").state == "finished"
        with h5py.File(Path(run) / "results.h5") as file:
            names = []
            file.visit(names.append)
            arrays = {name: file[name] for name in names if isinstance(file[name], h5py.Dataset)}
            np.savez_compressed(folder / "resumed.npz", **arrays)
        os.chdir(folder)


if __name__ == "__main__":
    assert hpcpimc.__version__ == "0.1.0" and not list(HERE.glob("*/run"))
    for name, make, retraced in [
        ("droplet", launch, None),
        ("liquid", stop_in_production, "run"),
        ("fermions", stop_in_production, "run"),
        ("fourier", stop_in_production, "run"),
        ("equilibrating", stop_in_equilibration, "run"),
        ("defaults", stop_in_production, None),
        ("scan", make_scan, "run/task-0002"),
        ("search", lambda: stop_in_production(0), None),
    ]:
        os.chdir(HERE / name)
        make()
        note_what_is_reported()
        if retraced:
            note_what_resuming_gives(HERE / name, retraced)
