"""Many kills, and many ranks."""

import subprocess
import time

import numpy as np
import pytest

import hpcpimc
from tests.shell import ENDLESS, MODULE
from tests.systems import numbers, small_cluster
from validation.tables import row

KILLS, KILLS_IN_A_RUN = 200, 20


def freezing(**run):
    """Hydrogen with a surrogate, and the search for two states. Its ladder has equal work."""
    job = small_cluster(**run) | {"path": {"action": "pair-product", "slices": 12}}
    job["system"] = {"particles": [{"species": "H2", "count": 4}]}
    job["sampling"] = {"surrogate": True, "two_states": True}
    return job | {"temperatures": [3, 3.2, 3.4]}


def test_kills_at_random_times(shell):
    """Each run is killed 20 times, on one or two ranks, and must then equal an undisturbed one."""
    random, cut_short = np.random.default_rng(1), 0
    for run in range(KILLS // KILLS_IN_A_RUN):
        keys = {"equilibration": 500, "seed": run}
        system = (small_cluster, freezing)[run % 2]
        shell.write(system(sweeps=ENDLESS, checkpoint_every="0.01s", **keys))
        for _ in range(KILLS_IN_A_RUN):
            cut_short += shell.kill_at_random(random, ranks=[None, 2][random.integers(2)])
        assert hpcpimc.load(shell.folder / "job").sweeps > 0
        shell.assert_resumes_to_the_uninterrupted_result(system=system, **keys)
        (shell.folder / "job").rename(shell.folder / f"survived-{run}")
    row("kills", KILLS, "within the writing of a checkpoint", cut_short)
    assert cut_short > KILLS / 20


@pytest.mark.parametrize("system", [small_cluster, freezing])
def test_256_ranks_equal_two(shell, system):
    """Each rank needs about 60 MB."""
    if "Open MPI" not in subprocess.getoutput("mpirun --version").replace("OpenRTE", "Open MPI"):
        pytest.skip("only Open MPI yields the processor when it has more ranks than cores")
    job = system(equilibration=40, sweeps=100)
    coldest = job["temperatures"][0]
    ladder = {"from": coldest, "to": 3 * coldest, "count": 32}
    shell.write(job | {"temperatures": ladder, "replicas": 8})
    began = time.monotonic()
    # A starved mpirun misses a rank's MPI_Finalize, and reports an improper exit.
    polite = ("nice", "-n", "19", *MODULE)
    _, err = shell("job.yaml", "--output", "many", ranks=256, program=polite, timeout=1800)
    row("256 ranks", f"{time.monotonic() - began:.0f} s", "HDF5: parallel" in err)
    assert "on 256 ranks" in err
    shell("job.yaml", "--output", "two", ranks=2)
    many, two = (hpcpimc.load(shell.folder / name) for name in ("many", "two"))
    assert many.results[0].swap_acceptance > 0
    assert numbers(many) == numbers(two)
