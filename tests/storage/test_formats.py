"""Runs that earlier releases stored must always open, whole, and resume from their job files."""

import json
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml

import hpcpimc
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.files import read_arrays
from hpcpimc.storage.header import FORMAT
from hpcpimc.storage.weights import for_file


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).parent / f"format-{request.param}", tmp_path / "copy")


@pytest.mark.parametrize("lost", [None, "checkpoint", "results.h5"])
def test_it_opens_whole(stored, lost):
    run = stored / "run"
    summary = json.loads((run / "summary.json").read_text())
    with h5py.File(run / "results.h5") as file:
        arrays = read_arrays(file)
    if lost:
        (run / lost).rename(stored / lost)
    record, results = RunDirectory(run).read(), hpcpimc.load(run)
    read = for_file(record.header.job, record.arrays)
    assert all(np.array_equal(read[name], array) for name, array in arrays.items())
    assert (results.state, results.sweeps) == (summary["state"], summary["sweeps"])
    for old, new in zip(summary["results"], results.results, strict=True):
        for name, estimate in old["observables"].items():
            assert new.observables[name].mean == pytest.approx(estimate["mean"]), name
        assert new.curves["cycles"].mean == pytest.approx(old["curves"]["cycles"]["mean"])


def energies(run):
    arrays = RunDirectory(run).read().arrays
    return arrays["scalars/energy_virial"] / arrays.get("scalars/weight", 1)


def test_it_resumes(stored):
    before = energies(stored / "run")
    job = yaml.safe_load((stored / "job.yaml").read_text())
    job["run"]["sweeps"] = 100
    results = hpcpimc.run(job, stored / "run")
    after = energies(stored / "run")
    assert (results.state, results.sweeps, after.shape[-1]) == ("finished", 100, 10)
    assert np.allclose(after[..., :4], before[..., :4], rtol=1e-13, atol=0)
    assert np.all(np.abs(after - before.mean()) < 100)
