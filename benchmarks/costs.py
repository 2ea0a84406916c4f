"""The cost of a result, (its error)^2 x CPU seconds, in a run of hpcpimc or of the peer."""

import math
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hpcpimc.analysis import blocking
from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.observables import blocking_level
from hpcpimc.analysis.samples import Samples
from hpcpimc.arrays import Array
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
    results, samples = analyse(record), Samples(record, 0)
    blocks = samples.full >> blocking_level(record.header.job, job["temperatures"], samples)
    found = {}
    for name, count in {"energy": results.particles, "superfluid_fraction": 1}.items():
        each, used = results.results[0].observables[name], results.cpu_seconds["production"]
        mean, error = each.mean / count, each.error / count
        found[name] = Measurement(mean, error, blocks, each.reliable, used, megabytes)
    return found


def measure_peer(executable: Path, options: list[str], seconds: float) -> Measurements:
    """Over the bins that it stores in `seconds` of production, with its better energy estimator."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "OUTPUT")
        output.mkdir()
        command = [str(executable), *options, "-S", "1000000", "--bin_size", "10"]
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True)
        stored = times_of_bins(process, seconds)
        used, megabytes = stored[-1] - stored[0], finish(process)

        def read(file: str, column: str) -> Measurement:
            series = peer_column(next(output.glob(f"ce-{file}-*")), column, len(stored) - 1)
            level = blocking.choose_level(series)
            verdict, blocks = blocking.judge(series, level), series.size >> level
            plateau = not verdict.correlated
            return Measurement(series.mean(), verdict.error, blocks, plateau, used, megabytes)

        energies = read("virial", "E/N"), read("estimator", "E/N")
        found = {"energy": min(energies, key=lambda each: each.error)}
        if "superfluid fraction" in options:
            found["superfluid_fraction"] = read("super", "rho_s/rho")
        return found


def times_of_bins(process: subprocess.Popen, seconds: float) -> list[float]:
    """The peer's CPU time when production began, and when each bin was stored. It is then ended."""
    assert process.stdout
    stored = []
    for line in process.stdout:
        if "Measurement Stage" in line or "stored to disk" in line:
            fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
            stored.append((int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"))
            if stored[-1] - stored[0] > seconds:
                process.terminate()
                return stored
    sys.exit("the peer ended before its time")


def peer_column(path: Path, name: str, bins: int) -> Array:
    column = path.read_text().splitlines()[1].lstrip("#").split().index(name)
    return np.loadtxt(path, usecols=column, max_rows=bins, skiprows=2)[None, :]


def finish(process: subprocess.Popen) -> float:
    """Wait for the process, and return its peak memory in MB."""
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return usage.ru_maxrss * 1024 / 1e6
