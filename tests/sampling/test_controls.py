"""Control variates: which jobs have them, what they gain, and that a faulty one is noticed."""

from dataclasses import replace

import numpy as np
import pytest

import hpcpimc
from hpcpimc.analysis.analyse import analyse
from hpcpimc.observables.controls import NAMES, Controls
from hpcpimc.observables.energy import energy_formulas
from hpcpimc.storage.directory import RunDirectory
from tests.systems import DEVIATIONS, cluster, read_request

WELL = "{type: expression, formula: -30 * exp(-r^2 / 50)}"


@pytest.mark.parametrize(
    ("assignments", "expected"),
    [
        ([], True),
        (["system.box={density: 0.005}"], True),
        (["system.external_potential={type: harmonic, omega: 1}"], True),
        (["path.action=chin"], False),
        (["system.confinement=none"], False),
        ([f"system.external_potential={WELL}"], False),
        (["system.external_potential={type: walls, lengths: 12}"], False),
    ],
)
def test_which_jobs_have_them(assignments, expected):
    job = cluster("H2", 4, 2, path={"action": "pair-product"})
    assert Controls(read_request(job, assignments).job).applies() == expected


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    job = cluster("H2", 5, 1, path={"slices": 40}, sampling={"surrogate": True})
    job["run"] = {"equilibration": 200, "sweeps": 3000, "seed": 1}
    return RunDirectory(hpcpimc.run(job, tmp_path_factory.mktemp("run")).directory).read()


@pytest.fixture
def always_chosen(monkeypatch):
    """In so short a run, a plain estimator may have the smaller error bar by chance."""
    name = "hpcpimc.analysis.observables.energy_formulas"
    monkeypatch.setattr(name, lambda samples: energy_formulas(samples)[-1:])


def test_they_quieten_the_energy_and_leave_its_mean(record, always_chosen):
    found = analyse(record).results[0].observables
    new, old = (found[n].error ** 2 / found[n].tau_int for n in ("energy", "energy_virial"))
    assert new < 0.5 * old and found["energy"].error < 0.4
    assert abs(found["energy_control"].mean) < DEVIATIONS * found["energy_control"].error


def test_each_state_has_an_energy_without_them(always_chosen, monkeypatch):
    unvisited = ["energy_solid", "superfluid_fraction_solid"]
    monkeypatch.setattr("hpcpimc.observables.states.States.omitted", lambda *_: unvisited)
    job = cluster("H2", 3, 1.5, path={"slices": 16}, replicas=1)
    job["sampling"] = {"two_states": True, "surrogate": False}
    run = {"equilibration": 100, "sweeps": 2000, "seed": 1}
    found = hpcpimc.run(job | {"run": run}).results[0].observables
    assert found["energy_control"].error > 0
    assert found["energy_liquid"].mean == pytest.approx(found["energy_virial"].mean)


def test_controls_whose_means_are_not_zero_are_flagged(record, always_chosen):
    """Each is moved by its own spread, and the covariances stay as they were."""
    names = list(record.header.columns["scalars"])
    means = np.array([record.arrays[f"scalars/{name}"].mean() for name in names])
    shifts = np.sqrt(np.diag(record.arrays["products"][0, 0])) * np.isin(names, NAMES)
    arrays = {
        f"scalars/{name}": record.arrays[f"scalars/{name}"] + shift
        for name, shift in zip(names, shifts, strict=True)
    }
    added = np.outer(means + shifts, means + shifts) - np.outer(means, means)
    arrays["products"] = record.arrays["products"] + added
    (found,) = analyse(replace(record, arrays=record.arrays | arrays)).results
    assert "estimators disagree" in found.observables["energy"].problems
