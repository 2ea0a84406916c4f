"""The cost of the energy of the drop and of the bulk, beside that of DelMaestroGroup/pimc.

The peer's variance is that of the runs which `peer_series` has stored. The time of its step is
measured afresh, while hpcpimc runs beside it. Our runs are kept in --output, so repeating the
command lengthens them.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.costs import measure, of_series, record_in, start
from benchmarks.peer_runs import executable, run_peer, state_file
from benchmarks.peer_series import BLOCK, stored
from benchmarks.tables import print_table, value
from benchmarks.workloads import WORKLOADS
from hpcpimc.kernels.vector.processor import instruction_sets


def compare(name: str, peer: Path, folder: Path, seconds: float) -> list[object]:
    workload = WORKLOADS[name]
    pieces = stored(workload)
    if not pieces:
        sys.exit(f"No run of the {name} has the present options. Add some with `peer_series`.")
    state = state_file(workload.job, workload.beads, seed=1)
    job = workload.job | {"path": workload.path, "replicas": workload.replicas}
    with start(job | {"run": {"equilibration": 1000}}, folder, seconds):
        _, step_seconds = run_peer(peer, workload, state, 1, seconds)
    its, ours = of_series(pieces, BLOCK * step_seconds), measure(record_in(folder), "energy")
    results = (value(each.mean, each.error) for each in (its, ours))
    steps = BLOCK * sum(map(len, pieces))
    return [name, *results, f"{steps:,}", f"{step_seconds:.2g}", its, ours, its.over(ours)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    parser.add_argument("--peer", type=executable, required=True, help="its executable")
    parser.add_argument("--seconds", type=float, default=900, help="for each workload")
    parser.add_argument("--output", type=Path, default=Path("runs/peer"))
    options = parser.parse_args()
    rows = (
        compare(name, options.peer, options.output / name, options.seconds)
        for name in options.workloads
    )
    titles = ["Peer", "hpcpimc", "Its steps", "Seconds a step", "Its cost", "Our cost", "Ratio"]
    print_table([f"Kernel: {instruction_sets()[0]}", *titles], rows)


if __name__ == "__main__":
    main()
