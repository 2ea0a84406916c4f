from itertools import count

import numpy as np
import pytest

import hpcpimc
from tests.conftest import shell  # noqa: F401 (a fixture)


@pytest.fixture
def simulate(shell):  # noqa: F811
    """Runs a job as a user would, on two ranks."""
    names = count()

    def simulate(job, ranks=2):
        name = str(next(names))
        shell.write(job, f"{name}.yaml")
        shell(f"{name}.yaml", "--quiet", ranks=ranks, timeout=None)
        return hpcpimc.load(shell.folder / name)

    return simulate


@pytest.fixture
def simulate_alone(simulate):
    """One replica, with the sweeps that two ranks would share.

    One error bar in twenty is the scatter of the replicas. With two, that is too wild to bound.
    """

    def simulate_alone(job):
        turns = 1 if np.size(job["temperatures"]) > 1 else 2
        run = job["run"] | {"sweeps": turns * job["run"]["sweeps"]}
        return simulate(job | {"replicas": 1, "run": run}, ranks=None)

    return simulate_alone


@pytest.fixture(autouse=True)
def without_warnings(monkeypatch):
    """They would bury the tables, which show the flags anyway."""
    monkeypatch.setattr("hpcpimc.launch.plan.Display.warn", lambda *_: None)
