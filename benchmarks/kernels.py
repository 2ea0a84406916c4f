"""The time of a sweep of the drop on each kernel that this processor runs."""

import os
import time

from benchmarks.workloads import DROP
from hpcpimc.job.reader import read_requests, settle
from hpcpimc.kernels.actions.processor import instruction_sets
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.ensemble import Ensemble
from hpcpimc.simulation.layout import Layout
from hpcpimc.simulation.world import World

EQUILIBRATION, SWEEPS, REPEATS = 500, 100, 7


def prepared(kernel: str) -> Ensemble:
    os.environ["HPCPIMC_INSTRUCTIONS"] = kernel
    sampling = {"precision": "double" if kernel == "scalar" else "single"}
    run = {"equilibration": EQUILIBRATION, "seed": 1}
    job = settle(read_requests(DROP | {"sampling": sampling, "run": run})[0].job, ranks=1)
    ensemble = Ensemble(Engine(job), range(1), Layout(1, 1, 1), World())
    ensemble.begin(None)
    ensemble.advance(EQUILIBRATION)
    return ensemble


def sweep_seconds(ensemble: Ensemble) -> float:
    began = time.process_time()
    ensemble.advance(ensemble.sweep + SWEEPS)
    return (time.process_time() - began) / SWEEPS


def main() -> None:
    ensembles = {kernel: prepared(kernel) for kernel in ("scalar", *instruction_sets())}
    # The kernels take turns, so that they share the machine's noise.
    turns = [{k: sweep_seconds(each) for k, each in ensembles.items()} for _ in range(REPEATS)]
    median = {k: sorted(turn[k] for turn in turns)[REPEATS // 2] for k in ensembles}
    print("| Kernel | ms a sweep | Speed over scalar |\n|---|---|---|")
    for kernel, seconds in median.items():
        print(f"| {kernel} | {1e3 * seconds:.2f} | {median['scalar'] / seconds:.1f} |")


if __name__ == "__main__":
    main()
