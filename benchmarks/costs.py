"""The cost of a result, (its error)^2 x CPU seconds, and its measurement for hpcpimc."""

import math
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.observables import estimate_observables
from hpcpimc.error_bars.samples import Samples
from hpcpimc.storage.directory import RunDirectory


@dataclass(frozen=True)
class Measurement:
    mean: float
    error: float
    blocks: int  # that the error rests on
    plateau: bool
    cpu_seconds: float
    megabytes: float

    @property
    def cost(self) -> float:
        return self.error**2 * self.cpu_seconds

    @property
    def uncertainty(self) -> float:
        """Of the cost, relative."""
        return math.sqrt(2 / (self.blocks - 1))


Measurements = dict[str, Measurement]  # the `energy` of a particle, and the `superfluid_fraction`


def measure_hpcpimc(job: dict[str, Any], seconds: float) -> Measurements:
    run = {"equilibration": 2000, "sweeps": 10**12, "walltime": f"{seconds}s", "seed": 1}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.yaml").write_text(yaml.safe_dump(job | {"run": run}))
        command = [sys.executable, "-m", "hpcpimc", "job.yaml", "--quiet"]
        megabytes = finish(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL))
        record = RunDirectory(Path(folder, "job")).read()
    results, samples = analyse(record), Samples(record.arrays, record.header.columns["scalars"], 0)
    blocks = (
        samples.full >> estimate_observables(record.header.job, job["temperatures"], samples).level
    )
    found = {}
    for name, count in {"energy": results.particles, "superfluid_fraction": 1}.items():
        each, used = results.results[0].observables[name], results.cpu_seconds["production"]
        mean, error = each.mean / count, each.error / count
        found[name] = Measurement(mean, error, blocks, each.reliable, used, megabytes)
    return found


def finish(process: subprocess.Popen) -> float:
    """Wait for the process, and return its peak memory in MB."""
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return usage.ru_maxrss * 1024 / 1e6
