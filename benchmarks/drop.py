"""The cost of the drop, (error of the energy per atom)^2 x CPU seconds, beside the peer's."""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml

from benchmarks.workloads import DROP, PEER_DROP
from hpcpimc.analysis import blocking
from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.observables import blocking_level
from hpcpimc.analysis.samples import Samples
from hpcpimc.storage.directory import RunDirectory

PEER_EQUILIBRATION = 5000  # steps; it starts from a compressed lattice


@dataclass(frozen=True)
class Measurement:
    name: str
    energy: float
    error: float
    blocks: int  # that the error rests on
    cpu_seconds: float
    megabytes: float

    @property
    def cost(self) -> float:
        return self.error**2 * self.cpu_seconds

    @property
    def uncertainty(self) -> float:
        """Of the cost, relative."""
        return math.sqrt(2 / (self.blocks - 1))


def measure_hpcpimc(folder: Path, seconds: float) -> Measurement:
    run = {"sweeps": 10**12, "walltime": f"{seconds}s", "seed": 1}
    (folder / "drop.yaml").write_text(yaml.safe_dump(DROP | {"run": run}))
    command = [sys.executable, "-m", "hpcpimc", "drop.yaml", "--quiet"]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    megabytes = finish(process)
    record = RunDirectory(folder / "drop").read()
    results, samples = analyse(record), Samples(record, 0)
    energy, atoms = results.results[0].observables["energy"], results.particles
    blocks, cpu_seconds = samples.full >> blocking_level(samples), results.cpu_seconds["production"]
    return Measurement(
        "hpcpimc", energy.mean / atoms, energy.error / atoms, blocks, cpu_seconds, megabytes
    )


def measure_peer(folder: Path, seconds: float, executable: Path) -> Measurement:
    """Its better energy estimator, over the bins that it stores in `seconds` of production."""
    (folder / "OUTPUT").mkdir()
    options = f"{PEER_DROP} -E {PEER_EQUILIBRATION} -S 1000000 --bin_size 10"
    process = subprocess.Popen(
        [executable, *options.split()], cwd=folder, stdout=subprocess.PIPE, text=True
    )
    assert process.stdout
    stored = []  # its CPU time when production began, and when each bin was stored
    for line in process.stdout:
        if "Measurement Stage" in line or "stored to disk" in line:
            stored.append(cpu_seconds_of(process))
            if stored[-1] - stored[0] > seconds:
                process.terminate()
                break
    else:
        sys.exit(f"{executable} ended before its time")
    cpu_seconds, megabytes = stored[-1] - stored[0], finish(process)
    measurements = []
    for estimator in ("virial", "estimator"):
        series = peer_energies(next(folder.glob(f"OUTPUT/ce-{estimator}-*")), len(stored) - 1)
        level = blocking.choose_level(series)
        error = blocking.judge(series, level).error
        measurements.append(
            Measurement("peer", series.mean(), error, series.size >> level, cpu_seconds, megabytes)
        )
    return min(measurements, key=lambda each: each.error)


def peer_energies(path: Path, bins: int) -> np.ndarray:
    column = path.read_text().splitlines()[1].lstrip("#").split().index("E/N")
    return np.loadtxt(path, usecols=column, max_rows=bins, skiprows=2)[None, :]


def cpu_seconds_of(process: subprocess.Popen) -> float:
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")  # user and system


def finish(process: subprocess.Popen) -> float:
    """Wait for the process, and return its peak memory in MB."""
    _, process.returncode, usage = os.wait4(process.pid, 0)
    return usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="the executable of DelMaestroGroup/pimc")
    parser.add_argument("--seconds", type=float, default=300, help="for hpcpimc")
    parser.add_argument("--peer-seconds", type=float, default=900, help="of CPU, in production")
    options = parser.parse_args()
    if options.peer and not os.access(options.peer, os.X_OK):
        parser.error(f"{options.peer} is not an executable")
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        runs = [pool.submit(measure_hpcpimc, Path(name), options.seconds)]
        if options.peer:
            peer = options.peer.resolve()
            runs.append(pool.submit(measure_peer, Path(name), options.peer_seconds, peer))
        measurements = [run.result() for run in runs]
    print("| Code | Energy per atom, K | CPU s | Cost, K^2 s | Peak memory, MB |")
    print("|---|---|---|---|---|")
    for each in measurements:
        print(
            f"| {each.name} | {each.energy:.4f} +- {each.error:.4f} | {each.cpu_seconds:.0f} "
            f"| {each.cost:.3g} +- {each.uncertainty:.0%} | {each.megabytes:.0f} |"
        )
    if options.peer:
        ours, theirs = measurements
        uncertainty = math.hypot(ours.uncertainty, theirs.uncertainty)
        print(f"\nEfficiency over the peer: {theirs.cost / ours.cost:.0f} +- {uncertainty:.0%}")


if __name__ == "__main__":
    main()
