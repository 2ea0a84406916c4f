"""The time-step bias of the peer's action and of ours, at the beads that `peer` compares.

hpcpimc samples both, since the peer would need days. Exchange is left out, as in `actions`.
"""

import argparse
import math
from typing import Any

import hpcpimc
from benchmarks.peer_runs import with_its_action
from benchmarks.tables import print_table, value
from benchmarks.workloads import BEST_PATH, WORKLOADS
from hpcpimc import Results

REFERENCE_PATH = {"action": "pair-product", "time_step": 1 / 120}
SWEEPS = {"drop": 40_000, "bulk": 12_000}


def energy(job: dict[str, Any], sweeps: int) -> tuple[float, float]:
    particles = [each | {"statistics": "boltzmann"} for each in job["system"]["particles"]]
    run = {"equilibration": 1000, "sweeps": sweeps, "seed": 1}
    results = hpcpimc.run(job | {"system": job["system"] | {"particles": particles}, "run": run})
    assert isinstance(results, Results)
    found = results.results[0].observables["energy"]
    return found.mean / results.particles, found.error / results.particles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workloads", nargs="*", default=list(WORKLOADS))
    for name in parser.parse_args().workloads:
        workload, sweeps = WORKLOADS[name], SWEEPS[name]
        reference = energy(workload.job | {"path": REFERENCE_PATH}, sweeps)
        found = {"pair products": energy(workload.job | {"path": BEST_PATH}, 2 * sweeps)}
        with with_its_action(workload.job, workload.beads) as job:
            found[f"the peer's, {workload.beads} beads"] = energy(job, sweeps)
        rows = [["reference", value(*reference), ""]]
        for label, (mean, error) in found.items():
            bias = value(mean - reference[0], math.hypot(error, reference[1]))
            rows.append([label, value(mean, error), bias])
        print_table([name, "Energy an atom", "Bias"], rows)


if __name__ == "__main__":
    main()
