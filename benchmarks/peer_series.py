"""Add one run of DelMaestroGroup/pimc to peer_series.csv, from which `peer` takes its variance.

That variance needs hours of runs, but it holds on any machine. A row has the peer's options, the
seed, and the mean energy of an atom in each block of steps. A run is stored only when it ends.
"""

import argparse
import csv
import random
from pathlib import Path

import numpy as np

from benchmarks.peer_runs import executable, run_peer, state_file
from benchmarks.workloads import WORKLOADS, Workload
from hpcpimc.arrays import Array

FILE = Path(__file__).with_suffix(".csv")
BLOCK = 10  # steps


def key_of(workload: Workload) -> str:
    """Runs with other moves or beads would have another variance."""
    return f"{workload.options} -P {workload.beads}"


def stored(workload: Workload) -> list[Array]:
    """The blocks of each run."""
    with FILE.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["options"] == key_of(workload)]
    return [np.array(row["blocks"].split(), dtype=float) for row in rows]


def add_run(peer: Path, workload: Workload, seconds: float) -> None:
    seed = random.randrange(2**30)  # so that several runs can be added at once
    state = state_file(workload.job, workload.beads, seed)
    energies, _ = run_peer(peer, workload, state, seed, seconds)
    blocks = energies[: len(energies) // BLOCK * BLOCK].reshape(-1, BLOCK).mean(axis=1)
    with FILE.open("a", newline="") as file:
        row = key_of(workload), seed, " ".join(f"{each:.2f}" for each in blocks)
        csv.writer(file, lineterminator="\n").writerow(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", choices=list(WORKLOADS))
    parser.add_argument("--peer", type=executable, required=True, help="its executable")
    parser.add_argument("--seconds", type=float, default=1500)
    options = parser.parse_args()
    add_run(options.peer, WORKLOADS[options.workload], options.seconds)


if __name__ == "__main__":
    main()
