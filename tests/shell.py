"""Running the program as a user would."""

import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import yaml

import hpcpimc
from hpcpimc.storage.directory import RunDirectory
from tests.systems import numbers, small_cluster

MODULE = (sys.executable, "-m", "hpcpimc")
SCRIPT = (str(Path(sys.executable).parent / "hpcpimc"),)
ENDLESS = 10**9


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return result


class Shell:
    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def write(self, job, name="job.yaml"):
        (self.folder / name).write_text(yaml.safe_dump(job, sort_keys=False))

    def start(self, *arguments, ranks=None, env=None, program=MODULE, **options):
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        process = subprocess.Popen(
            [*launcher, *program, *arguments],
            cwd=self.folder,
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            text=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
        )
        self.started.append(process)
        return process

    def __call__(self, *arguments, code=0, timeout=120, **options):
        process = self.start(*arguments, **options)
        out, err = process.communicate(timeout=timeout)
        assert process.returncode == code, err
        return out, err

    def close(self):
        for process in self.started:
            if process.poll() is None:
                for pid in [*descendants(process.pid), process.pid]:
                    with suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
            process.communicate()

    def wait_for_measurements(self, name="job"):
        directory = RunDirectory(self.folder / name)
        wait_until(lambda: directory.has_run() and directory.header().measured, "a checkpoint")

    def log(self, name="job"):
        path = self.folder / name / "run.log"
        return path.read_text() if path.exists() else ""

    def assert_resumes_to_the_uninterrupted_result(self, name="job", system=small_cluster, **run):
        job = system(sweeps=hpcpimc.load(self.folder / name).sweeps + 50, **run)
        assert numbers(hpcpimc.run(job, self.folder / name)) == numbers(hpcpimc.run(job))

    def kill_at_random(self, random, ranks):
        """Launch job.yaml and kill one rank. Returns whether that cut a checkpoint short."""
        launches = self.log().count("HDF5:")
        process = self.start("job.yaml", "--quiet", ranks=ranks)
        wait_until(lambda: self.log().count("HDF5:") > launches, "the launch")
        if launches == 0 or random.random() < 0.7:  # else it may die in its very first write
            wait_until(lambda: "Checkpoint" in self.log().rpartition("HDF5:")[2], "a checkpoint")
        victim = rank_pids(process)[random.integers(ranks)] if ranks else process.pid
        folder = self.folder / "job/checkpoint"
        time.sleep(random.uniform(0, 0.3))
        if random.random() < 0.5:  # writes are brief, so lie in wait for one
            deadline = time.monotonic() + 1
            while time.monotonic() < deadline and not _partial_files(folder):
                pass
        os.kill(victim, signal.SIGKILL)
        process.communicate(timeout=60)
        assert process.returncode != 0
        if logged := re.findall(r"Checkpoint at sweep ([\d,]+)", self.log()):
            newest = RunDirectory(self.folder / "job").checkpoints.newest()
            assert newest.damage is None
            assert newest.header.sweep >= int(logged[-1].replace(",", ""))
        return bool(_partial_files(folder))


def _partial_files(folder):
    return list(folder.glob(".*.partial"))


def descendants(pid):
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            children += map(int, listing.read_text().split())
    return [each for child in children for each in (*descendants(child), child)]


def rank_pids(launcher):
    """The process id of each rank that this launcher started."""
    pids = {}
    for pid in descendants(launcher.pid):
        environment = Path(f"/proc/{pid}/environ").read_bytes()
        if match := re.search(rb"\0(?:PMI|OMPI_COMM_WORLD)_RANK=(\d+)", b"\0" + environment):
            pids[int(match[1])] = pid
    return pids
