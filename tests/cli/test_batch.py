"""The batch script, run by bash with stand-ins for SLURM. tests/cluster has the real thing."""

import os
import re
import shlex
from signal import SIGTERM, SIGUSR1

import mpi4py
import pytest

import hpcpimc
from hpcpimc.cli.main import dispatch
from tests.shell import ENDLESS, wait_until
from tests.systems import small_cluster

AWKWARD = "it's $(touch hacked) `touch hacked`; a\n#SBATCH job"


def stand_in(shell, name, body):
    (shell.folder / name).write_text(f"#!/bin/bash\n{body}\n")
    (shell.folder / name).chmod(0o755)


@pytest.fixture
def write_script(shell, monkeypatch, capsys):
    monkeypatch.chdir(shell.folder)
    monkeypatch.setattr(mpi4py.rc, "initialize", True)  # so that it is put back
    monkeypatch.setenv("PATH", str(shell.folder), prepend=os.pathsep)
    stand_in(shell, "scontrol", '[ "$1" = show ] && cat settings || echo "$@" >> requeued')
    stand_in(shell, "squeue", "cat reason")
    stand_in(shell, "sinfo", "cat memory")
    for name in ("settings", "reason", "memory"):
        (shell.folder / name).touch()

    def write_script(*arguments, code=0):
        assert dispatch(["slurm", *arguments], 0) == code
        out, err = capsys.readouterr()
        (shell.folder / "job.sh").write_text(out)
        return out or err

    return write_script


def start(shell, **variables):
    variables |= {"SLURM_NTASKS": "1"}
    return shell.start("job.sh", program=["bash"], env=variables)


def test_directives(shell, write_script):
    shell.write(small_cluster() | {"scan": {"path.slices": [4, 5, 6]}})
    flags = "--time 36h --partition short,long --account phy-1 --throttle 2"
    directives = write_script("job.yaml", *shlex.split(flags)).replace("#SBATCH ", "").split()
    assert {"--ntasks=6", "--time=1-12:00:00", "--array=0-2%2", "--requeue"} < set(directives)
    assert {"--partition=short,long", "--account=phy-1", "--signal=B:USR1@60"} < set(directives)


@pytest.mark.parametrize(
    "flags",
    [
        ["--partition", "a\nrm x"],
        ["--account", "a b"],
        ["--time", "soon"],
        ["--throttle", "2"],
        ["--memory", "much"],
    ],
)
def test_bad_flags_are_refused(shell, write_script, flags):
    shell.write(small_cluster())
    assert flags[0] in write_script("job.yaml", *flags, code=2)


def test_users_text_stays_text(shell, write_script):
    shell.write(small_cluster(sweeps=10), f"{AWKWARD}.yaml")
    script = write_script(f"{AWKWARD}.yaml", "--set", "temperatures=[1, 2]", "--repeats", "2")
    assert all(line.startswith("#SBATCH --") for line in script.split("\n\n")[0].splitlines()[1:])
    process = start(shell, SLURM_ARRAY_TASK_ID="1")
    assert process.wait(timeout=60) == 0, process.stderr.read()
    assert list(hpcpimc.load(shell.folder / AWKWARD / "task-0001").temperatures) == [1, 2]
    assert not {"hacked", "requeued"} & set(os.listdir(shell.folder))


@pytest.mark.parametrize(
    ("signal", "reason", "requeued"),
    [
        (SIGUSR1, "None", True),
        (SIGTERM, "None", False),
        pytest.param(SIGTERM, "TimeLimit", True, marks=pytest.mark.slow),
    ],
)
def test_a_signal_stops_the_run_and_only_a_cancelled_job_stays_away(
    shell, write_script, signal, reason, requeued
):
    (shell.folder / "reason").write_text(reason)
    shell.write(small_cluster(sweeps=ENDLESS))
    write_script("job.yaml")
    process = start(shell, SLURM_JOB_ID="12")
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    process.send_signal(signal)
    assert process.wait(timeout=60) == 0
    assert hpcpimc.load(shell.folder / "job").state == "stopped"
    assert (shell.folder / "requeued").exists() == requeued


@pytest.mark.parametrize(
    "launcher", ["kill -USR1 $PPID; exec sleep 60", "kill -HUP $PPID; exit 1", "kill -USR2 $$"]
)
def test_a_launcher_that_dies_of_a_signal_is_requeued(shell, write_script, launcher):
    stand_in(shell, "launcher", launcher)
    shell.write(small_cluster())
    write_script("job.yaml", "--launcher", "launcher")
    assert start(shell, SLURM_JOB_ID="12").wait(timeout=30) == 0
    assert (shell.folder / "requeued").read_text() == "requeue 12\n"


@pytest.mark.parametrize(
    ("settings", "array"),
    [
        ("", "0-1000"),
        ("MaxArraySize            = 4000001", "0-1999"),
        ("MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=300", "0-299"),
    ],
)
def test_an_array_fits_the_site(shell, write_script, settings, array):
    (shell.folder / "settings").write_text(settings)
    shell.write(small_cluster())
    assert f"--array={array}\n" in write_script("job.yaml", "--repeats", "2000")


def test_memory_is_requested_where_the_site_counts_it(shell, write_script):
    def request(*flags):
        found = re.search(r"--mem-per-cpu=(\d+)M", write_script("job.yaml", *flags))
        return found and int(found[1])

    shell.write(small_cluster())
    assert request("--memory", "1.5G") == 1536 and 150 < request() < 300
    assert request("--set", "replicas=5000", "--ranks", "1") > 1000
    (shell.folder / "memory").write_text("1\n")
    assert request() is None


def test_an_error_is_not_requeued(shell, write_script):
    shell.write(small_cluster())
    write_script("job.yaml")
    shell.write(small_cluster() | {"temperatures": -1})
    assert start(shell, SLURM_JOB_ID="12").wait(timeout=60) == 2
    assert not (shell.folder / "requeued").exists()


@pytest.mark.parametrize("code", [3, 10, 137])
def test_no_failure_of_the_launcher_passes_for_a_clean_stop(shell, write_script, code):
    stand_in(shell, "launcher", f"exit {code}")
    shell.write(small_cluster())
    write_script("job.yaml", "--launcher", "launcher")
    assert start(shell, SLURM_JOB_ID="12").wait(timeout=60) == code
    assert not (shell.folder / "requeued").exists()


def test_a_search_for_the_time_step_runs_in_turn(shell):
    shell.write(small_cluster() | {"path": {"time_step": "auto", "tolerance": 1}})
    script = shell("slurm", "job.yaml")[0]
    assert "--array" not in script
    assert "directory=$output\n" in script
