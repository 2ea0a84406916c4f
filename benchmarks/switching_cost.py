"""The cost of the superfluid fraction of (H2)23 at 1 K, beside that of release 0.1.0.

A variance needs hours of runs, but does not depend on the machine. So only the time of a sweep is
measured here, for both versions at once. Our variance is that of the seeds in two_states.csv.
"""

import argparse
import math
import sys
from pathlib import Path
from statistics import variance

from benchmarks.costs import Measurement, record_in, start
from benchmarks.release import RELEASE, installed
from benchmarks.tables import print_table
from benchmarks.two_states import HYDROGEN, column, read_rows
from hpcpimc.analysis.analyse import analyse
from hpcpimc.kernels.vector.processor import instruction_sets

STUDY = "H2-23"
REPLICA_SWEEPS = 10_000  # in one of its seeds
# The longest runs of the release with its defaults: two seeds, taken together.
RELEASE_ERROR, RELEASE_SWEEPS, RELEASE_SWITCHES = 0.07, 770_000, 22


def variances() -> dict[str, tuple[float, float]]:
    """For each version, the squared error times the sweeps, and its relative uncertainty."""
    rows = [row for row in read_rows() if row.study == STUDY]
    replicas = [*column(rows, "from_solid"), *column(rows, "from_liquid")]
    return {
        "release": (RELEASE_ERROR**2 * RELEASE_SWEEPS, math.sqrt(2 / RELEASE_SWITCHES)),
        "present": (variance(replicas) * REPLICA_SWEEPS, math.sqrt(2 / (len(replicas) - 1))),
    }


def seconds_a_sweep(folder: Path) -> float:
    results = analyse(record_in(folder))
    return results.cpu_seconds["production"] / (results.sweeps * results.replicas)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help="of a release that is installed already")
    parser.add_argument("--seconds", type=float, default=150)
    parser.add_argument("--output", type=Path, default=Path("runs/switching-cost"))
    options = parser.parse_args()
    pythons = {"release": options.python or installed(RELEASE), "present": sys.executable}
    job = HYDROGEN[STUDY] | {"run": {"equilibration": 4000}}
    for run in [start(job, options.output / k, options.seconds, v) for k, v in pythons.items()]:
        run.wait()
    rows, costs = [], {}
    for version, (spread, doubt) in variances().items():
        seconds = seconds_a_sweep(options.output / version)
        costs[version] = Measurement(math.nan, math.nan, spread * seconds, doubt)
        rows.append([version, f"{spread:.0f}", f"{1000 * seconds:.1f}", costs[version]])
    print(f"Kernel: {instruction_sets()[0]}\n")
    print_table(["Version", "Squared error x sweeps", "A sweep, ms", "Cost, s"], rows)
    print(f"The ratio is {costs['release'].over(costs['present'])}.")


if __name__ == "__main__":
    main()
