"""Every way in which a launch ends early, on whichever MPI is installed."""

import json
import os
import signal
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from mpi4py import MPI

import hpcpimc
from tests.shell import ENDLESS, MODULE, SCRIPT, rank_pids, wait_until
from tests.systems import small_cluster


def summary(shell):
    return json.loads((shell.folder / "job/summary.json").read_text())


def test_walltime_stops_a_run_that_then_resumes(shell):
    shell.write(small_cluster(sweeps=ENDLESS, walltime="3s"))
    assert "The same command resumes" in shell("job.yaml")[1]
    assert "stopped" in shell("status", "job", code=3)[0]
    assert summary(shell)["state"] == "stopped"
    shell.assert_resumes_to_the_uninterrupted_result()


def test_it_stops_before_the_allocation_ends(shell):
    shell.write(small_cluster(sweeps=ENDLESS))
    shell("job.yaml", env={"SLURM_JOB_END_TIME": str(int(time.time()) + 6)})
    assert summary(shell)["state"] == "stopped"


@pytest.mark.parametrize(
    ("ending", "rank"), [(signal.SIGTERM, 0), (signal.SIGUSR1, 1), (signal.SIGINT, None)]
)
def test_a_signal_to_one_rank_stops_all_within_an_endless_block(shell, ending, rank):
    shell.write(small_cluster(sweeps=ENDLESS, block=ENDLESS, checkpoint_every="0.1s"))
    process = shell.start("job.yaml", ranks=None if rank is None else 2)
    shell.wait_for_measurements()
    assert hpcpimc.load(shell.folder / "job").state == "running"
    os.kill(process.pid if rank is None else rank_pids(process)[rank], ending)
    assert process.wait(timeout=30) == 0
    assert summary(shell)["state"] == "stopped"
    shell.assert_resumes_to_the_uninterrupted_result(block=ENDLESS)


def test_no_signal_kills_a_process_as_it_exits(shell):
    shell.write(small_cluster(sweeps=1))
    process = shell.start("job.yaml", "--quiet")
    process.stdout.readline()
    while process.poll() is None:
        process.send_signal(signal.SIGUSR1)
        time.sleep(0.001)
    assert process.returncode == 0


@pytest.mark.parametrize(("asked", "level"), [("", "FUNNELED"), ("serialized", "SERIALIZED")])
def test_the_thread_level_is_no_higher_than_needed(shell, asked, level):
    probe = (
        "from hpcpimc.launch.mpi import join_world; join_world(); from mpi4py import MPI; "
        f"assert MPI.Query_thread() == MPI.THREAD_{level}"
    )
    env = {"MPI4PY_RC_THREAD_LEVEL": asked} if asked else {}
    shell("-c", probe, program=[sys.executable], env=env)


def test_a_signal_to_a_spare_rank_stops_the_run(shell):
    shell.write(small_cluster(sweeps=ENDLESS) | {"temperatures": 1, "replicas": 1})
    process = shell.start("job.yaml", ranks=2)
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    os.kill(rank_pids(process)[1], signal.SIGUSR1)
    assert "1 of 2 ranks are spare" in process.communicate(timeout=30)[1]
    assert (process.returncode, summary(shell)["state"]) == (0, "stopped")


def test_kills_lose_only_the_work_since_the_last_checkpoint(shell):
    shell.write(small_cluster(sweeps=ENDLESS, checkpoint_every="0.01s"))
    random = np.random.default_rng(1)
    for ranks in (None, 2, None, 2):
        shell.kill_at_random(random, ranks)
    shell.assert_resumes_to_the_uninterrupted_result()


def test_a_second_launch_is_refused_while_the_first_goes_on(shell):
    shell.write(small_cluster(sweeps=ENDLESS, checkpoint_every="1s"))
    first = shell.start("job.yaml")
    shell.wait_for_measurements()
    assert "another launch is running" in shell("job.yaml", code=2)[1]
    assert "running" in shell("status", "job", code=3)[0]
    assert json.loads(shell("analyze", "job", "--json")[0])["sweeps"] > 0
    assert first.poll() is None


@pytest.mark.parametrize(("program", "failing"), [(MODULE, "1"), (SCRIPT, "0"), (SCRIPT, "01")])
def test_an_exception_on_any_rank_ends_all_with_one_message(shell, program, failing):
    (shell.folder / "sitecustomize.py").write_text(
        "import os\n"
        "rank = os.environ.get('PMI_RANK') or os.environ.get('OMPI_COMM_WORLD_RANK')\n"
        f"if rank and rank in {failing!r}:\n"
        "    from hpcpimc.sampling.walker import Walker\n"
        "    Walker.sample = lambda *_: 1 / 0\n"
    )
    shell.write(small_cluster(sweeps=ENDLESS) | {"replicas": 1})
    options = {"program": program, "env": {"PYTHONPATH": str(shell.folder)}}
    _, err = shell("job.yaml", ranks=2, code=1, timeout=30, **options)
    assert err.count("hpcpimc: error:") == 1
    assert f"rank {failing[0]}: ZeroDivisionError: division by zero" in err


def test_tasks_that_cannot_see_each_other_are_refused(shell):
    shell.write(small_cluster())
    step = {"SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4"}
    _, err = shell("job.yaml", code=2, env=step | {"SLURM_PROCID": "0"})
    assert "each sees a world of one" in err and "srun --mpi=pmix" in err
    assert shell("job.yaml", code=2, env=step | {"SLURM_PROCID": "3"}) == ("", "")
    assert os.listdir(shell.folder) == ["job.yaml"]
    shell("job.yaml", "--set", "run.sweeps=1", env={"SLURM_NTASKS": "4", "SLURM_PROCID": "0"})


def test_the_launcher_of_another_mpi_is_refused(shell):
    shell.write(small_cluster())
    if "MPICH" in MPI.get_vendor()[0]:
        foreign = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "PMIX_RANK": "0"}
    else:
        foreign = {"PMI_SIZE": "2", "PMI_RANK": "0"}
    assert "each sees a world of one" in shell("job.yaml", code=2, env=foreign)[1]


def test_a_rank_starts_no_blas_threads(shell):
    shell.write(small_cluster(sweeps=ENDLESS))
    without_mpi = {"MPI4PY_LIBMPI": str(shell.folder / "no-libmpi.so")}  # it has threads of its own
    process = shell.start("job.yaml", env=without_mpi | {"OPENBLAS_NUM_THREADS": "2"})
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    assert len(list(Path(f"/proc/{process.pid}/task").iterdir())) == 1
