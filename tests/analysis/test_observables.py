"""How flags pass between observables, on a real record with its blocks altered."""

from dataclasses import replace

import numpy as np
import pytest

import hpcpimc
from hpcpimc.analysis.analyse import analyse
from hpcpimc.error_bars.samples import Samples
from hpcpimc.observables.energy import best_share
from hpcpimc.storage.directory import RunDirectory
from tests.systems import ideal_gas


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    run = {"equilibration": 500, "sweeps": 5000, "seed": 1}
    job = ideal_gas(replicas=2, measure=["cycles", "density"], run=run)
    return RunDirectory(hpcpimc.run(job, tmp_path_factory.mktemp("run")).directory).read()


def altered(record, scalar, change):
    name = f"scalars/{scalar}"
    return analyse(replace(record, arrays=record.arrays | {name: change(record.arrays[name])}))


def test_a_sound_run_has_no_warning(record):
    assert analyse(record).warnings == []


def test_the_energy_is_the_mix_of_least_variance(record):
    """Independent errors of 1 and 2 combine with weights 0.8 and 0.2."""
    noise = np.random.default_rng(1).normal(size=(2, 2, 1, 500))
    noise -= noise.mean(axis=(1, 2, 3), keepdims=True)
    energies = {
        "scalars/energy_virial": 10 + noise[0],
        "scalars/energy_thermodynamic": 10.1 + 2 * noise[1],
    }
    altered_record = replace(record, arrays=record.arrays | energies)
    assert best_share(
        Samples(altered_record.arrays, altered_record.header.columns["scalars"], 0)
    ) == pytest.approx(0.2, abs=0.1)


@pytest.mark.parametrize(
    ("problem", "change"),
    [
        ("drift", lambda blocks: blocks + np.linspace(0, 2, blocks.shape[2])),
        ("replicas disagree", lambda blocks: blocks + np.array([0, 1]).reshape(2, 1, 1)),
    ],
)
def test_one_observable_out_of_equilibrium_flags_all(record, problem, change):
    results = altered(record, "mean_square_radius", change)
    assert all(problem in each.problems for each in results.results[0].observables.values())
    assert not results.to_dict()["results"][0]["curves"]["density"]["reliable"]
    assert any(problem in warning for warning in results.warnings)


def test_bosons_that_never_exchange_are_flagged(record):
    (results,) = altered(record, "exchange_fraction", np.zeros_like).results
    assert not results.observables["superfluid_fraction"].reliable
    assert not results.curves["cycles"].reliable
    assert results.observables["energy"].reliable


def test_estimators_that_disagree_are_flagged(record):
    (results,) = altered(record, "energy_thermodynamic", lambda blocks: blocks + 2).results
    assert "estimators disagree" in results.observables["energy"].problems
