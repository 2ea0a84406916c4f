"""Jobs written against release 0.1.0: the length of a run, and what it measures."""

import math
import re
from pathlib import Path

import h5py
import numpy as np
import pytest

import hpcpimc

from .jobs import jobs, several
from .user import BRIEF, assert_near, holds, merged, oscillator, read_hdf5


@jobs(oscillator(run={"equilibration": 7, "sweeps": 20, "block": 1, "seed": 5, "hdf5": "serial"}))
@pytest.mark.slow
def test_lengths_and_seeds(job):
    def series(seed):
        results = hpcpimc.run(merged(job, {"run": {"seed": seed}}), f"run-{seed}")
        arrays, attributes = read_hdf5(f"run-{seed}/results.h5")
        assert attributes["sweep"] == 27 and arrays["block_sweeps/scalars"].tolist() == [1] * 20
        return results.job["run"]["seed"], arrays["scalars/energy_virial"].tolist()

    drawn = series(None)
    assert series(drawn[0]) == drawn and series(5)[1] != drawn[1]


@jobs(oscillator(run={"hdf5": "parallel"}))
def test_parallel_hdf5_needs_a_parallel_h5py(job):
    if h5py.get_config().mpi:
        assert hpcpimc.run(job).state == "finished"
    else:
        with pytest.raises(hpcpimc.InputError, match="hdf5"):
            hpcpimc.run(job)


@jobs(oscillator(run={"sweeps": 10**6, "target_error": {"energy": 0.03}}))
@pytest.mark.slow
def test_a_target_error(job):
    results = hpcpimc.run(job)
    energy = results.at(1).observables["energy"]
    assert results.state == "finished" and results.sweeps < 10**5
    assert energy.reliable and energy.error <= 0.03


@jobs(oscillator(run={**BRIEF, "sweeps": 8, "block": 1, "checkpoint_every": "0.000001s"}))
def test_checkpoints(job):
    hpcpimc.run(job, "often")
    hpcpimc.run(merged(job, {"run": {"checkpoint_every": "1h"}}), "seldom")
    often, seldom = (read_hdf5(f"{name}/results.h5")[1] for name in ("often", "seldom"))
    assert often["segments"] > seldom["segments"]


@jobs(oscillator(run=BRIEF, scan={"system.particles.0.count": [1, 3], "temperatures": [1, 2]}))
@pytest.mark.slow
def test_a_scan(job):
    runs = [point.pooled for point in hpcpimc.run(job).points]
    assert [(run.particles, *run.temperatures) for run in runs] == [(1, 1), (1, 2), (3, 1), (3, 2)]


@jobs(
    oscillator(
        system=several(2, "bose", dimensions=2),
        measure=["density", "pair_distribution", "cycles", "superfluid_density", "density_matrix"],
        histograms={"bins": 40, "radius": 6, "orbitals": [1, 6]},
        run={"sweeps": 4000},
    )
)
def test_curves_of_a_cluster(job):
    results = hpcpimc.run(job)
    curves, found = results.at(1).curves, results.at(1).observables
    r, width = curves["density"].x, 6 / 40
    assert r == pytest.approx((np.arange(40) + 0.5) * width)
    shells = 2 * math.pi * r * width
    assert shells @ curves["density"].mean == pytest.approx(2, rel=0.01)
    assert curves["pair_distribution"].mean.sum() * 2 * width == pytest.approx(1, rel=0.01)
    exchange = found["exchange_fraction"].mean
    assert curves["cycles"].x.tolist() == [1, 2]
    assert curves["cycles"].mean == pytest.approx([1 - exchange, exchange])
    superfluid = shells * r**2 @ curves["superfluid_density"].mean
    whole = shells * r**2 @ curves["density"].mean
    assert_near(found["superfluid_fraction"], superfluid / whole, within=0.05, bias=0.03)
    assert curves["density_matrix"].mean[1:3].mean() == pytest.approx(0.8, abs=0.5)
    assert curves["momentum_distribution"].mean[0] > 0
    assert_near(found["condensate_fraction"], 0.45, within=0.15, bias=0.02)
    assert results.job["histograms"]["orbitals"] == [1, 6]


@jobs(
    oscillator(
        temperatures=0.2,
        measure=["correlation", "structure_factor", "scattering_function"],
        histograms={"waves": 4, "wavenumber": 2},
        run={"sweeps": 4000},
    )
)
def test_curves_in_time_and_wavenumber(job):
    (at,) = hpcpimc.run(job).results

    def correlation(tau):
        return np.cosh(2.5 - tau) / (2 * math.sinh(2.5))

    curve, scattering = at.curves["correlation"], at.curves["scattering_function"]
    assert curve.x[[0, -1]] == pytest.approx([0, 2.5], abs=0.3)
    assert curve.mean == pytest.approx(correlation(curve.x), abs=0.05)
    assert_near(at.observables["energy_gap"], 1, within=0.3)
    assert len(scattering.x) == 4 and 1.5 < scattering.x[-1] <= 2
    exact = np.exp(-np.outer(scattering.x**2, correlation(0) - correlation(scattering.tau)))
    assert scattering.mean == pytest.approx(exact, abs=0.06)
    assert at.curves["structure_factor"].mean == pytest.approx(np.ones(4))


@jobs(oscillator(system=several(2), temperatures=[1, 2], measure="paths", run=BRIEF))
def test_paths_xyz(job):
    hpcpimc.run(job | {"path": {"action": "primitive", "slices": 3}}, "run")
    lines = Path("run/paths.xyz").read_text().splitlines()
    assert len(lines) == 16 and lines[0] == lines[8] == "6"
    assert [float(re.search(r"temperature=(\S+)", lines[at])[1]) for at in (1, 9)] == [1, 2]
    properties = re.search(r"Properties=(\S+)", lines[1])[1].split(":")
    assert properties[:6] == ["species", "S", "1", "pos", "R", "3"]
    cells = zip(*(line.split()[4:] for line in lines[2:8]), strict=True)
    found = dict(zip(properties[6::3], map("".join, cells), strict=False))
    wanted = {"name": "XXXXXX", "particle": "000111", "layer": "012012", "cycle": "000111"}
    assert holds(found, wanted | {"cycle_length": "111111"})
