"""The cost of a result, (its error)^2 x CPU seconds, and its measurement for hpcpimc."""

import math
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from hpcpimc.analysis.observables import estimate_observables
from hpcpimc.arrays import Array
from hpcpimc.error_bars.samples import Samples
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.record import Record

OWN_PACKAGE = "-E"  # or PYTHONPATH could make a release's Python import the present code


@dataclass(frozen=True)
class Measurement:
    mean: float
    error: float
    cost: float
    uncertainty: float  # of the cost, relative

    def __str__(self) -> str:
        return f"{self.cost:.2g} ± {self.uncertainty:.0%}"

    def over(self, other: "Measurement") -> str:
        spread = math.hypot(self.uncertainty, other.uncertainty)
        return f"{float(f'{self.cost / other.cost:.2g}'):,g} ± {spread:.0%}"


def of_series(pieces: Sequence[Array], seconds: float) -> Measurement:
    """From independent pieces of a series, each of whose entries takes so many CPU seconds.

    Autocovariances are summed for as long as pairs of them stay positive (Geyer, Statist. Sci. 7,
    473). That gives a less noisy cost than blocking does.
    """
    count, longest = sum(map(len, pieces)), max(map(len, pieces))
    mean = sum(each.sum() for each in pieces) / count
    power = sum(np.abs(np.fft.rfft(each - mean, 2 * longest)) ** 2 for each in pieces)
    covariance = np.fft.irfft(power)[:longest] / count
    pairs = covariance[:-1:2] + covariance[1::2]
    window = int(np.argmax(np.append(pairs, 0) <= 0))
    variance = 2 * np.minimum.accumulate(pairs[:window]).sum() - covariance[0]
    uncertainty = math.sqrt(2 * (4 * window - 1) / count)
    return Measurement(mean, math.sqrt(variance / count), variance * seconds, uncertainty)


def start(
    job: dict[str, Any], folder: Path, seconds: float, python: str = sys.executable
) -> subprocess.Popen:
    """Run it for so long, or go on with the run that the folder holds."""
    folder.mkdir(parents=True, exist_ok=True)
    run = {"equilibration": 2000, "sweeps": 10**12, "walltime": f"{seconds}s", "seed": 1}
    (folder / "job.yaml").write_text(yaml.safe_dump(job | {"run": run | job.get("run", {})}))
    command = [python, OWN_PACKAGE, "-m", "hpcpimc", "job.yaml", "--quiet"]
    with (folder / "log.txt").open("w") as log:
        return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)


def record_in(folder: Path) -> Record:
    record = RunDirectory(folder / "job").read()
    if not record.header.measured:
        sys.exit(f"{folder} is still equilibrating. Repeat the command to give it more time.")
    return record


def measure(record: Record, name: str) -> Measurement:
    """One observable of a run at one temperature. An energy is that of a particle."""
    job, samples = record.header.job, Samples(record.arrays, record.header.columns["scalars"], 0)
    found = estimate_observables(job, job.stated_temperatures[0], samples)
    series = samples.fluctuations(found.formulas[name])
    assert series is not None
    series = (series + found.observables[name].mean) / (job.system.count if name == "energy" else 1)
    seconds = record.header.seconds.cpu_seconds_production / samples.sweeps * samples.length
    return of_series(list(series), seconds)


def finish(process: subprocess.Popen) -> float:
    """Wait for the process, and return its peak memory in MB."""
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return usage.ru_maxrss * 1024 / 1e6
