import subprocess
import sys
from itertools import count

import pytest
import yaml

import hpcpimc


@pytest.fixture
def simulate(tmp_path):
    """Runs a job as a user would, on two ranks."""
    names = count()

    def simulate(job):
        path = tmp_path / f"{next(names)}.yaml"
        path.write_text(yaml.safe_dump(job))
        command = ["mpirun", "-n", "2", sys.executable, "-m", "hpcpimc", path.name, "--quiet"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return hpcpimc.load(tmp_path / path.stem)

    return simulate
