"""Control variates: which jobs have them, what they gain, and that a faulty one is noticed."""

from dataclasses import replace

import numpy as np
import pytest

import hpcpimc
from hpcpimc.analysis.analyse import analyse
from hpcpimc.observables.controls import NAMES, Controls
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
    job = cluster("H2", 4, 1, path={"slices": 50})
    job["run"] = {"equilibration": 300, "sweeps": 8000, "seed": 1}
    return RunDirectory(hpcpimc.run(job, tmp_path_factory.mktemp("run")).directory).read()


def test_they_quieten_the_energy_and_leave_its_mean(record):
    found = analyse(record).results[0].observables
    assert found["energy"].error < min(0.9 * found["energy_virial"].error, 0.4)
    assert abs(found["energy_control"].mean) < DEVIATIONS * found["energy_control"].error


def test_controls_whose_means_are_not_zero_are_flagged(record):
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
