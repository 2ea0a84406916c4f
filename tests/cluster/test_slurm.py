import os
import pty
import shlex
import subprocess
import sys
from pathlib import Path

from mpi4py import MPI

import hpcpimc
from tests.cluster.conftest import submit
from tests.shell import MODULE
from tests.systems import numbers, small_cluster

SCRIPTS = Path(__file__).parents[2] / "slurm"


def test_an_array_runs_a_scan_of_more_tasks_than_it_may_have_elements(shell, slurm):
    job = small_cluster() | {"scan": {"path.slices": [4, 5, 6, 7]}}
    shell.write(job)
    array = submit(shell, slurm, "--ranks", "2", "--throttle", "1", "--partition", "main")
    slurm.wait()
    assert [slurm.show(f"{array}_{n}")["JobState"] for n in range(3)] == ["COMPLETED"] * 3
    assert slurm.show(f"{array}_0")["MinMemoryCPU"] == "200M"
    assert "on 2 ranks" in shell.log("job/task-0003")
    points = zip(hpcpimc.load(shell.folder / "job").points, hpcpimc.run(job).points, strict=True)
    assert all(numbers(ours.pooled) == numbers(direct.pooled) for ours, direct in points)


def test_a_job_from_an_array_does_not_inherit_its_task(shell, slurm):
    shell.write(small_cluster(sweeps=1))
    (shell.folder / "job.sh").write_text(shell("slurm", "job.yaml", "--ranks=1", env=slurm.env)[0])
    by_hand = shlex.join(["sbatch", "--wrap", shlex.join([*MODULE, "job.yaml", "--output=hand"])])
    outer = ["--array=2", "--mem=100", "--wrap", f"sbatch job.sh; {by_hand}"]
    slurm("sbatch", *outer, cwd=shell.folder)
    slurm.wait()
    assert "Finished" in shell.log("job") and "Finished" in shell.log("hand")


def test_a_job_is_refused_if_its_allocation_is_too_small(shell, slurm):
    shell.write(small_cluster() | {"replicas": 2000})
    job = submit(shell, slurm, "--ranks", "2", "--memory", "50M")
    slurm.wait(60)
    assert slurm.show(job)["ExitCode"] == "2:0"
    assert "the SLURM allocation allows 104.9 MB" in (shell.folder / f"slurm-{job}.out").read_text()


def test_one_process_in_an_interactive_shell(shell, slurm):
    """The step has two tasks, and PMI_SIZE says so."""
    shell.write(small_cluster(sweeps=1))
    typed = f"[ $SLURM_PROCID = 1 ] || {shlex.join(MODULE)} job.yaml; true"
    step = ["--ntasks=2", "--mpi=pmi2", "--pty", "bash", "-c", typed]
    keyboard, terminal = pty.openpty()
    with open(keyboard, "rb"), open(terminal, "wb") as screen:
        streams = dict.fromkeys(["stdin", "stdout", "stderr"], screen)
        env = os.environ | slurm.env
        subprocess.run(["srun", *step], cwd=shell.folder, env=env, timeout=60, **streams)
    assert "on 1 rank" in shell.log() and "Finished" in shell.log()


def test_the_end_of_the_allocation_is_known(shell, slurm):
    probe = "from hpcpimc.launch.allocation import *; print(seconds_left_in_allocation())"
    left = slurm("srun", "--time=5", sys.executable, "-c", probe, cwd=shell.folder).stdout
    assert 240 < float(left) <= 300


def test_plain_srun_is_refused_for_several_tasks_but_not_for_one(shell, slurm):
    shell.write(small_cluster(sweeps=1))
    done = slurm("srun", "--ntasks=2", *MODULE, "job.yaml", cwd=shell.folder)
    assert (done.returncode, done.stderr.count("each sees a world of one")) == (2, 1)
    assert slurm("srun", "--ntasks=1", *MODULE, "job.yaml", cwd=shell.folder).returncode == 0


def test_srun_with_the_right_interface_starts_one_world(shell, slurm):
    shell.write(small_cluster(sweeps=1))
    interface = "pmix" if MPI.get_vendor()[0] == "Open MPI" else "pmi2"
    done = slurm("srun", f"--mpi={interface}", "--ntasks=2", *MODULE, "job.yaml", cwd=shell.folder)
    assert done.returncode == 0 and "on 2 ranks" in done.stderr, done.stderr


def test_the_scripts_for_hand_editing(shell, slurm):
    for name in ("single", "array", "requeue"):
        shell.write(small_cluster(sweeps=20), f"{name}.yaml")
        flags = ["--ntasks=1", *["--array=0-1"] * (name == "array")]
        slurm("sbatch", *flags, SCRIPTS / f"{name}.sh", f"{name}.yaml", name, cwd=shell.folder)
    slurm.wait()
    states = [hpcpimc.load(shell.folder / name).state for name in ("single", "array", "requeue")]
    assert states == ["finished"] * 3
    assert hpcpimc.load(shell.folder / "array").points[0].tasks == [0, 1]
