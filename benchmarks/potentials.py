"""The time of a sweep of the drop with its potentials built in, and as a user would give them."""

from typing import Any

from benchmarks.kernels import median_sweep_seconds, prepared
from benchmarks.workloads import DROP
from hpcpimc.cli.commands import JOBS

VARIANTS: dict[str, dict[str, Any]] = {
    "built in": {},
    "pair table": {"pair_potential": {"type": "table", "file": str(JOBS / "aziz-1979.dat")}},
    "trap as a formula": {
        "external_potential": {"type": "expression", "formula": "0.010314 * r^2"}
    },
}


def main() -> None:
    jobs = {name: DROP | {"system": DROP["system"] | keys} for name, keys in VARIANTS.items()}
    median = median_sweep_seconds({name: prepared(job) for name, job in jobs.items()})
    print("| Potentials | Time of a sweep |\n|---|---|")
    for name, seconds in median.items():
        print(f"| {name} | {seconds / median['built in']:.2f} |")


if __name__ == "__main__":
    main()
