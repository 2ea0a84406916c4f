import os
import subprocess
import sys
import time

import pytest
import yaml

from hpcpimc.storage.directory import RunDirectory


class Shell:
    """Runs the program as a user would, in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.started = []

    def write(self, job, name="job.yaml"):
        (self.folder / name).write_text(yaml.safe_dump(job))

    def start(self, *arguments, ranks=None, env=None, **streams):
        launcher = ["mpirun", "-n", str(ranks)] if ranks else []
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
        process = subprocess.Popen(
            [*launcher, sys.executable, "-m", "hpcpimc", *arguments],
            cwd=self.folder,
            env=os.environ | (env or {}),
            stdin=subprocess.DEVNULL,
            text=True,
            **streams,
        )
        self.started.append(process)
        return process

    def __call__(self, *arguments, code=0, **options):
        process = self.start(*arguments, **options)
        out, err = process.communicate(timeout=120)
        assert process.returncode == code, err
        return out, err

    def wait_for_measurements(self, name="job"):
        checkpoints = RunDirectory(self.folder / name).checkpoints
        deadline = time.monotonic() + 60
        while not (checkpoints.exists() and checkpoints.read_header().measured):
            assert time.monotonic() < deadline, "the run stored nothing"
            time.sleep(0.02)


@pytest.fixture
def shell(tmp_path):
    shell = Shell(tmp_path)
    yield shell
    for process in shell.started:
        process.kill()
        process.wait()
