"""The costs of the drop and of the bulk liquid, beside those of DelMaestroGroup/pimc."""

import argparse
import math
import os
import shlex
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.costs import Measurement, Measurements, measure_hpcpimc, measure_peer
from benchmarks.tables import print_table, value
from benchmarks.workloads import BULK, DROP, PEER_BULK, PEER_DROP

WORKLOADS = {"drop": (DROP, PEER_DROP), "bulk": (BULK, PEER_BULK)}
BEST_PATH = {"action": "pair-product", "time_step": 1 / 40}  # see docs/actions.md for its bias


def row(label: str, own: Measurement, peer: Measurement | None) -> list[str]:
    ratio = ""
    if peer and peer is not own:
        ratio = f"{peer.cost / own.cost:.0f} ± {math.hypot(own.uncertainty, peer.uncertainty):.0%}"
    return [
        label,
        value(own.mean, own.error) + "*" * (not own.plateau),
        f"{own.cpu_seconds:.0f}",
        f"{own.cost:.2g} ± {own.uncertainty:.0%}",
        ratio,
        f"{own.megabytes:.0f}",
    ]


def show(name: str, runs: dict[str, Measurements]) -> None:
    for quantity in ["energy", "superfluid_fraction"][: 1 + (name == "bulk")]:
        peer = runs["peer"][quantity] if "peer" in runs else None
        rows = (row(label, run[quantity], peer) for label, run in runs.items())
        print_table([name, quantity, "CPU s", "Cost", "Efficiency over the peer", "MB"], rows)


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
        runs = {name: {} for name in options.workloads}
        for name in runs if options.peer else ():
            flags, seconds = shlex.split(WORKLOADS[name][1]), options.peer_seconds
            runs[name]["peer"] = pool.submit(measure_peer, options.peer.resolve(), flags, seconds)
        for name, own in runs.items():
            job = WORKLOADS[name][0]
            for each in (job, job | {"path": BEST_PATH}):
                own[each["path"]["action"]] = pool.submit(measure_hpcpimc, each, options.seconds)
        for name, own in runs.items():
            show(name, {label: run.result() for label, run in own.items()})


if __name__ == "__main__":
    main()
