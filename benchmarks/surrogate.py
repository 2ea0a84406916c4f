"""What a surrogate action gains: the time of a pass that is kept, beside that of a plain sweep."""

import time
from typing import Any

import numpy as np

from benchmarks.kernels import prepared
from benchmarks.tables import print_table
from benchmarks.workloads import DROP, cluster, liquid
from hpcpimc.sampling.moves.surrogate import PASSES
from hpcpimc.sampling.walker import Walker

JOBS = {
    "(He4)8 at 1 K": cluster("He4", 8, 1),
    "(He4)20 at 0.5 K": cluster("He4", 20, 0.5),
    "(He4)128 at 1 K": cluster("He4", 128, 1),
    "(H2)13 at 1 K": cluster("H2", 13, 1),
    "(H2)23 at 1 K": cluster("H2", 23, 1),
    "(H2)55 at 2 K": cluster("H2", 55, 2),
    "The drop": DROP | {"path": {}},
    "The liquid, 64 atoms": liquid(64),
    "The liquid, 128 atoms": liquid(128),
}
EQUILIBRATION, TURNS, SWEEPS = 100, 20, 3


def twins(job: dict[str, Any]) -> tuple[Walker, Walker]:
    """Without a surrogate and with one, on the same paths and with the same settings."""
    plain, cheap = (
        prepared(job | {"sampling": {"two_states": False, "surrogate": each}}, sweeps).walkers[0]
        for each, sweeps in ((False, 0), (True, EQUILIBRATION))
    )
    plain.restore(cheap.state())
    return plain, cheap


def seconds(walker: Walker) -> float:
    state, began = walker.temperature_state, time.process_time()
    walker.sampler.sample(SWEEPS, walker.engine.anchors[0], state.sums, state.products)
    return time.process_time() - began


def main() -> None:
    rows = []
    for name, job in JOBS.items():
        plain, cheap = twins(job)
        times = np.sum([(seconds(plain), seconds(cheap)) for _ in range(TURNS)], axis=0)
        test = cheap.moves["surrogate"]
        kept = test["passes_made"] - PASSES * (test["tried"] - test["accepted"])
        ratio = times[1] / times[0]
        numbers = test["accepted"] / test["tried"], ratio, kept / (TURNS * SWEEPS) / ratio
        rows.append([name, *(f"{n:.2g}" for n in numbers)])
    print_table(["System", "Acceptance", "Time of a sweep, over plain", "Gain"], rows)


if __name__ == "__main__":
    main()
