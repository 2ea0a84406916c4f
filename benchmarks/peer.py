"""The cost of the energy of the drop and of the bulk, beside that of DelMaestroGroup/pimc.

The variance of one of the peer's steps needs hours of runs, but holds on any machine. So its runs
are kept in --output, and each repetition of the command adds one. The time of a step is measured
afresh, while hpcpimc runs beside it.
"""

import argparse
import os
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.costs import measure, of_series, record_in, start
from benchmarks.peer_runs import run_peer, state_file
from benchmarks.tables import print_table, value
from benchmarks.workloads import BEST_PATH, WORKLOADS
from hpcpimc.kernels.vector.processor import instruction_sets


def compare(name: str, executable: Path, output: Path, seconds: float) -> list[object]:
    workload, seed = WORKLOADS[name], 1
    while (output / f"{name}-{seed}.npy").exists():
        seed += 1
    state = state_file(workload.job, workload.beads, seed)
    job = workload.job | {"path": BEST_PATH, "run": {"equilibration": 1000}}
    with tempfile.TemporaryDirectory() as folder:
        with start(job, Path(folder), seconds):
            energies, step_seconds = run_peer(executable, workload, state, seed, seconds)
            np.save(output / f"{name}-{seed}.npy", energies)
        own = measure(record_in(Path(folder)), "energy")
    pieces = [np.load(each) for each in output.glob(f"{name}-*.npy")]
    peer, hours = of_series(pieces, step_seconds), sum(map(len, pieces)) * step_seconds / 3600
    results = (value(each.mean, each.error) for each in (peer, own))
    return [name, *results, f"{hours:.1f}", peer, own, peer.over(own)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    parser.add_argument("--peer", type=Path, required=True, help="its executable")
    parser.add_argument("--seconds", type=float, default=900, help="for each run")
    parser.add_argument("--output", type=Path, default=Path("runs/peer"))
    options = parser.parse_args()
    if not os.access(options.peer, os.X_OK):
        parser.error(f"{options.peer} is not an executable")
    options.output.mkdir(parents=True, exist_ok=True)
    rows = (
        compare(name, options.peer.resolve(), options.output, options.seconds)
        for name in options.workloads
    )
    titles = ["Peer", "hpcpimc", "Its CPU hours", "Its cost", "Our cost", "Ratio"]
    print_table([f"Kernel: {instruction_sets()[0]}", *titles], rows)


if __name__ == "__main__":
    main()
