"""The chain of allocations, under a real SLURM."""

import hpcpimc
from tests.cluster.conftest import submit
from tests.shell import ENDLESS, wait_until
from tests.systems import numbers, small_cluster


def test_a_signalled_job_requeues_and_finishes_with_the_uninterrupted_result(shell, slurm):
    """The signals go on while the run stops, prints its results and exits."""
    shell.write(small_cluster(sweeps=ENDLESS, checkpoint_every="0.1s"))
    job = submit(shell, slurm, "--ranks", "2", "--time", "20")
    shell.wait_for_measurements()

    def has_printed():
        """A later scancel might be held up by the requeue, and reach the next launch."""
        slurm("scancel", "--batch", "--signal=USR1", job)
        return "--details" in (shell.folder / f"slurm-{job}.out").read_text()

    wait_until(has_printed, "the results")
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: slurm.show(job)["Restarts"] == "1", "the requeue")
    stopped = hpcpimc.load(shell.folder / "job")
    assert stopped.state == "stopped"

    finite = small_cluster(sweeps=stopped.sweeps + 300)
    shell.write(finite)  # a requeued job waits some seconds before it may start
    slurm.wait()
    assert (slurm.show(job)["JobState"], slurm.show(job)["Restarts"]) == ("COMPLETED", "1")
    assert numbers(hpcpimc.load(shell.folder / "job")) == numbers(hpcpimc.run(finite))


SLOW_DISK = """
import os, time
if "PMI_RANK" in os.environ or "OMPI_COMM_WORLD_RANK" in os.environ:
    from hpcpimc.launch.checkpoint_writer import CheckpointWriter
    save = CheckpointWriter.save
    def slow_save(self, state, seconds):
        time.sleep(3 * (state == "stopped"))
        save(self, state, seconds)
    CheckpointWriter.save = slow_save
"""


def test_a_cancelled_job_checkpoints_and_stays_cancelled(shell, slurm, monkeypatch):
    """Even if that takes longer than Open MPI would wait by default."""
    (shell.folder / "sitecustomize.py").write_text(SLOW_DISK)
    monkeypatch.setenv("PYTHONPATH", str(shell.folder), prepend=":")
    shell.write(small_cluster(sweeps=ENDLESS))
    job = submit(shell, slurm, "--ranks", "2")
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    slurm("scancel", job)
    slurm.wait()
    assert (slurm.show(job)["JobState"], slurm.show(job)["Restarts"]) == ("CANCELLED", "0")
    assert "Stopped at sweep" in shell.log()


def test_a_job_that_runs_into_its_time_limit_is_requeued(shell, slurm):
    shell.write(small_cluster(sweeps=ENDLESS))
    job = submit(shell, slurm, "--ranks", "1")
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    slurm("scontrol", "update", f"JobId={job}", "EndTime=now+1")
    wait_until(lambda: slurm.show(job)["Restarts"] == "1", "the requeue", 90)
    wait_until(lambda: slurm.show(job)["JobState"] != "COMPLETING", "the old launch to end")

    def is_gone():
        slurm("scancel", job)
        return not slurm("squeue", "--noheader").stdout

    wait_until(is_gone, "the queue")
