from itertools import count

import pytest

import hpcpimc
from tests.conftest import shell  # noqa: F401 (a fixture)


@pytest.fixture
def simulate(shell):  # noqa: F811
    """Runs a job as a user would, on two ranks."""
    names = count()

    def simulate(job):
        name = str(next(names))
        shell.write(job, f"{name}.yaml")
        shell(f"{name}.yaml", "--quiet", ranks=2, timeout=None)
        return hpcpimc.load(shell.folder / name)

    return simulate


@pytest.fixture(autouse=True)
def without_warnings(monkeypatch):
    """They would bury the tables, which show the flags anyway."""
    monkeypatch.setattr("hpcpimc.simulation.plan.Display.warn", lambda *_: None)
