"""The bias of a droplet's far pairs, from the exact action of paths that were sampled with them."""

import argparse
import math
from dataclasses import replace

import numpy as np

from benchmarks.tables import print_table, value
from hpcpimc.error_bars import blocking
from hpcpimc.reader.requests import fix_seed_and_replicas, read_requests
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.tuning import TUNING_SWEEPS
from hpcpimc.sampling.walker import Walker

TEMPERATURES = {"He4": (1, 1.4), "H2": (4, 5.6)}
EQUILIBRATION = 200


def excess(walker: Walker, exact: Engine, sweeps: int) -> tuple[float, float]:
    """F / T with far pairs less that without, and its error."""
    walker.begin(None)
    for done in range(TUNING_SWEEPS, EQUILIBRATION + 1, TUNING_SWEEPS):
        walker.sampler.equilibrate(TUNING_SWEEPS)
        walker.tune(done)
    twin, gaps = Walker(exact, walker.index), np.empty((1, sweeps))
    for sweep in range(sweeps):
        walker.sampler.equilibrate(1)
        twin.restore(walker.state())
        twin.bias.action.rebuild()
        gaps[0, sweep] = walker.bias.action.total - twin.bias.action.total
    ratios = np.exp(gaps - gaps.mean())
    error = blocking.errors(ratios, blocking.choose_level(ratios))[0] / ratios.mean()
    return float(gaps.mean() + np.log(ratios.mean())), float(error)


def row(species: str, count: int, sweeps: int) -> list[str]:
    """The energy is the slope of F / T in 1 / T. Exchange is left out, as it changes no force."""
    cold, hot = TEMPERATURES[species]
    particles = [{"species": species, "count": count, "statistics": "boltzmann"}]
    methods = dict.fromkeys(("tempering", "two_states", "surrogate"), False) | {"far_pairs": True}
    system = {"particles": particles, "start": "liquid"}
    keys = {"system": system, "temperatures": [cold, hot], "sampling": methods, "run": {"seed": 1}}
    job = fix_seed_and_replicas(read_requests(keys)[0].job, ranks=1)
    split, exact = (
        Engine(job),
        Engine(replace(job, sampling=replace(job.sampling, far_pairs=False))),
    )
    first, second = (
        1e3 * np.array(excess(Walker(split, n), exact, sweeps)) / count for n in (0, 1)
    )
    span = 1 / cold - 1 / hot
    energy = value((first[0] - second[0]) / span, math.hypot(first[1], second[1]) / span)
    return [f"({species}){count}, {cold} to {hot} K", value(*cold * first), energy]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("species", nargs="*", default=list(TEMPERATURES))
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--sweeps", type=int, default=300)
    options = parser.parse_args()
    rows = [row(each, options.count, options.sweeps) for each in options.species]
    print_table(["Bias of a particle, mK", "Free energy, at the colder end", "Energy"], rows)


if __name__ == "__main__":
    main()
