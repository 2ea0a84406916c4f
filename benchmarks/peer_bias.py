"""The time-step bias of the peer's action and of ours, at the beads that `peer` compares.

hpcpimc samples both, since the peer would need days. Runs are kept in --output, so repeating the
command lengthens them.
"""

import argparse
import math
from pathlib import Path
from typing import Any

import hpcpimc
from benchmarks.costs import Measurement, measure
from benchmarks.peer_runs import with_its_action
from benchmarks.tables import print_table, value
from benchmarks.workloads import WORKLOADS
from hpcpimc.storage.directory import RunDirectory

REFERENCE_PATH = {"action": "pair-product", "time_step": 1 / 120}


def energy(job: dict[str, Any], folder: Path, seconds: float) -> Measurement:
    run = {"equilibration": 1000, "sweeps": 10**12, "walltime": f"{seconds}s", "seed": 1}
    hpcpimc.run(job | {"run": run}, folder)
    return measure(RunDirectory(folder).read(), "energy")


def compare(name: str, folder: Path, seconds: float) -> None:
    workload = WORKLOADS[name]
    beads, job = workload.beads, workload.job
    exact = energy(job | {"path": REFERENCE_PATH}, folder / "reference", seconds)
    found = {"Pair products": energy(job | {"path": workload.path}, folder / "ours", seconds)}
    with with_its_action(job, beads) as its_job:
        found[f"The peer's, {beads} beads"] = energy(its_job, folder / "its", 2 * seconds)
    rows = [["The reference", value(exact.mean, exact.error), ""]]
    for label, each in found.items():
        bias = value(each.mean - exact.mean, math.hypot(each.error, exact.error))
        rows.append([label, value(each.mean, each.error), bias])
    print_table([name, "Energy an atom", "Bias"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    parser.add_argument("--seconds", type=float, default=200, help="for each reference")
    parser.add_argument("--output", type=Path, default=Path("runs/peer-bias"))
    options = parser.parse_args()
    for name in options.workloads:
        compare(name, options.output / name, options.seconds)


if __name__ == "__main__":
    main()
