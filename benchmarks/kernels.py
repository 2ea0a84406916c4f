"""The time of a sweep of the drop on each kernel that this processor runs."""

import os
import time
from typing import Any

from benchmarks.workloads import DROP
from hpcpimc.kernels.vector.processor import instruction_sets
from hpcpimc.reader.requests import fix_seed_and_replicas, read_requests
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.layout import Layout
from hpcpimc.sampling.rank_walkers import RankWalkers
from hpcpimc.sampling.world import World

EQUILIBRATION, SWEEPS, REPEATS = 200, 20, 15


def prepared(
    source: dict[str, Any], equilibration: int = EQUILIBRATION, seed: int = 1
) -> RankWalkers:
    run = {"equilibration": equilibration, "seed": seed}
    job = fix_seed_and_replicas(read_requests(source | {"run": run})[0].job, ranks=1)
    ensemble = RankWalkers(Engine(job), range(1), Layout(1, 1, 1), World())
    ensemble.begin(None)
    ensemble.advance(equilibration)
    return ensemble


def sweep_seconds(ensemble: RankWalkers, sweeps: int) -> float:
    began = time.process_time()
    ensemble.advance(ensemble.sweep + sweeps)
    return (time.process_time() - began) / sweeps


def median_sweep_seconds(
    ensembles: dict[Any, RankWalkers], sweeps: int = SWEEPS
) -> dict[Any, float]:
    """They take turns, so that they share the machine's noise."""
    turns = [{k: sweep_seconds(e, sweeps) for k, e in ensembles.items()} for _ in range(REPEATS)]
    return {k: sorted(turn[k] for turn in turns)[REPEATS // 2] for k in ensembles}


def on_kernel(kernel: str, path: dict[str, Any]) -> RankWalkers:
    os.environ["HPCPIMC_INSTRUCTIONS"] = kernel
    sampling = {"precision": "double" if kernel == "scalar" else "single"}
    return prepared(DROP | {"sampling": sampling, "path": path})


def main() -> None:
    kernels = ("scalar", *instruction_sets())
    chin, pairs = (
        median_sweep_seconds({kernel: on_kernel(kernel, path) for kernel in kernels})
        for path in (DROP["path"], {"action": "pair-product"})
    )
    print("| Kernel | Chin, ms | Speed over scalar | Pair products, ms | Speed over scalar |")
    print("|---|---|---|---|---|")
    for kernel in kernels:
        cells = (f"{1e3 * t[kernel]:.2f} | {t['scalar'] / t[kernel]:.1f}" for t in (chin, pairs))
        print(f"| {kernel} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
