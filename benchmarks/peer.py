"""The costs of the drop and of the bulk liquid, beside those of DelMaestroGroup/pimc."""

import argparse
import math
import os
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from benchmarks.costs import Measurement, measure_hpcpimc
from benchmarks.peer_runs import measure_peer, state_file
from benchmarks.tables import print_table, value
from benchmarks.workloads import BEST_PATH, WORKLOADS, Workload

# By contest: the quantity, and the action of hpcpimc.
CONTESTS = {
    "equal work": ("energy", "chin"),
    "equal accuracy": ("energy", "pair-product"),
    "superfluid": ("superfluid_fraction", "chin"),
}


def row(label: str, own: Measurement, peer: Measurement | None) -> list[str]:
    ratio = ""
    if peer:
        ratio = f"{peer.cost / own.cost:.0f} ± {math.hypot(own.uncertainty, peer.uncertainty):.0%}"
    return [
        label,
        value(own.mean, own.error) + "*" * (not own.plateau),
        f"{own.cpu_seconds:.0f}",
        f"{own.cost:.2g} ± {own.uncertainty:.0%}",
        ratio,
        f"{own.megabytes:.0f}",
    ]


def start_peer(
    pool: ThreadPoolExecutor, executable: Path, workload: Workload, seconds: float
) -> dict[str, Future[Measurement]]:
    states = {n: state_file(workload.job, n) for n in (workload.beads, workload.finer_beads)}
    runs = {}
    for contest, tuned in workload.tuned.items():
        beads = workload.finer_beads if contest == "equal accuracy" else workload.beads
        options = f"{workload.options} -P {beads} {tuned}".split()
        quantity = CONTESTS[contest][0]
        runs[contest] = pool.submit(
            measure_peer, executable, options, states[beads], quantity, seconds
        )
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    parser.add_argument("--peer", type=Path, help="its executable")
    parser.add_argument("--seconds", type=float, default=300, help="for each run of hpcpimc")
    parser.add_argument("--peer-seconds", type=float, default=900, help="of CPU, in production")
    options = parser.parse_args()
    if options.peer and not os.access(options.peer, os.X_OK):
        parser.error(f"{options.peer} is not an executable")
    with ThreadPoolExecutor(2) as pool:
        peers, owns = {}, {}
        for name in options.workloads:
            workload = WORKLOADS[name]
            if options.peer:
                executable = options.peer.resolve()
                peers[name] = start_peer(pool, executable, workload, options.peer_seconds)
            for job in (workload.job, workload.job | {"path": BEST_PATH}):
                run = pool.submit(measure_hpcpimc, job, options.seconds)
                owns[name, job["path"]["action"]] = run
        for name in options.workloads:
            rows = []
            for contest in WORKLOADS[name].tuned:
                quantity, action = CONTESTS[contest]
                peer = peers[name][contest].result() if peers else None
                rows += [row(f"{contest}: peer", peer, None)] if peer else []
                rows.append(
                    row(f"{contest}: {action}", owns[name, action].result()[quantity], peer)
                )
            print_table([name, "Result", "CPU s", "Cost", "Efficiency over the peer", "MB"], rows)


if __name__ == "__main__":
    main()
