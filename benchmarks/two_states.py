"""Clusters at 1 K over many seeds: whether reliable results are right, and what they cost.

The whole study takes about eleven CPU hours. So each finished run adds a row to two_states.csv, and
the command makes only the runs that are missing there. Delete rows to measure them again.
"""

import argparse
import csv
import math
import sys
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import logit

import hpcpimc
from benchmarks.tables import print_table, value
from benchmarks.workloads import cluster
from hpcpimc.arrays import Array
from hpcpimc.sampling.two_states import NODES
from hpcpimc.storage.directory import RunDirectory

TABLE = Path(__file__).with_suffix(".csv")
SEEDS, MANY = 12, 6
HYDROGEN = {f"H2-{count}": cluster("H2", count, 1) for count in (23, 25, 26, 13, 18)}
PLAIN = {"sampling": {"triplets": False}}
TRIPLETS = {"sampling": {"triplets": True}}
HALF_STEP = {"path": {"slices": 318}, "run": {"sweeps": 30_000}}
LONG_STEP = {"path": {"slices": 106}, "run": {"sweeps": 30_000}}
STUDIES: dict[str, tuple[dict[str, Any], int]] = {  # each job, and its number of seeds
    **{name: (job, SEEDS) for name, job in HYDROGEN.items()},
    "He4-20": (cluster("He4", 20, 1), SEEDS),
    "H2-23-half-step": (HYDROGEN["H2-23"] | HALF_STEP | TRIPLETS, 4),
    "H2-25-half-step": (HYDROGEN["H2-25"] | HALF_STEP | TRIPLETS, 2),
    "H2-23-long-step": (HYDROGEN["H2-23"] | LONG_STEP | TRIPLETS, 1),
    "H2-23-plain": (HYDROGEN["H2-23"] | PLAIN, 10),
    "H2-25-plain": (HYDROGEN["H2-25"] | PLAIN, 9),
    "H2-23-plain-half-step": (HYDROGEN["H2-23"] | HALF_STEP | PLAIN, 2),
}


@dataclass(frozen=True)
class Row:
    """`fraction` is the superfluid one, and `energy` is the intrinsic one of a particle."""

    study: str
    seed: int
    fraction: float
    fraction_error: float
    fraction_reliable: int
    energy: float
    energy_error: float
    energy_reliable: int
    from_solid: float  # the fraction in the first replica alone, and in the last
    from_liquid: float
    switches: int
    seconds: float  # of production
    triplet_shift: float  # see `triplet_shift`


def run(study: str, seed: int, output: Path) -> Row:
    job, folder = STUDIES[study][0], output / f"{study}-{seed}"
    hpcpimc.run(job | {"run": job.get("run", {}) | {"seed": seed}}, folder)
    return row_of(study, seed, folder)


def row_of(study: str, seed: int, folder: Path) -> Row:
    results, arrays = hpcpimc.load(folder), RunDirectory(folder).read().arrays
    assert isinstance(results, hpcpimc.Results)
    found, numbers = results.results[0].observables, []
    for name, count in (("superfluid_fraction", 1), ("energy_intrinsic", results.particles)):
        numbers += [found[name].mean / count, found[name].error / count, found[name].reliable]
    inertia, classical = (
        arrays[f"scalars/{name}"][:, 0] @ arrays["block_sweeps/scalars"]
        for name in ("inertia", "classical_inertia")
    )
    numbers += [*(1 - inertia / classical)[[0, -1]], results.switches or 0]
    numbers += [results.cpu_seconds["production"], 0]
    if results.switches and "solid_fraction" in found and results.job["sampling"].get("triplets"):
        numbers[-1] = triplet_shift(found["solid_fraction"].mean, arrays)
    return parsed([study, seed, *np.round(numbers, 4)])


def triplet_shift(solid: float, arrays: Mapping[str, Array]) -> float:
    """How much triplets raise the logarithm of the odds of a solid, whose share is `solid`.

    The visits of a run are counted without their weight. So both odds are from the same paths, and
    the noise of the switches cancels.
    """
    plain = arrays["states/visits"].sum(axis=(0, 1)) * np.exp(arrays["states/heights"][0, 0])
    in_solid = np.clip((arrays["states/marks"][0, 0, 1] - NODES) / NODES[1] + 0.5, 0, 1)
    return float(logit(solid) - logit(np.average(in_solid, weights=plain)))


def parsed(cells: list[Any]) -> Row:
    kinds: list[Any] = [each.type for each in fields(Row)]
    return Row(*(kind(cell) for kind, cell in zip(kinds, cells, strict=True)))


def read_rows() -> list[Row]:
    with TABLE.open(newline="") as file:
        return [parsed(cells) for cells in list(csv.reader(file))[1:]]


def append(row: Row) -> None:
    with TABLE.open("a", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(asdict(row).values())


def column(rows: list[Row], name: str) -> Array:
    return np.array([getattr(row, name) for row in rows])


def mean(values: Array) -> str:
    """Its error is from the scatter of the seeds, and so trusts no error bar."""
    return value(values.mean(), values.std(ddof=1) / math.sqrt(len(values)))


def deviations(rows: list[Row], name: str) -> Array:
    """Of each reliable value from the mean of the other seeds, in their combined errors.

    That mean's error is from their scatter if they are many, since widened bars would overstate it.
    """
    means, errors = column(rows, name), column(rows, f"{name}_error")
    others = np.array([np.delete(np.arange(len(rows)), n) for n in range(len(rows))])
    apart, count = np.abs(means - means[others].mean(axis=1)), len(rows) - 1
    spread = means[others].var(axis=1, ddof=1) if count >= MANY else (errors[others] ** 2).mean(1)
    combined = np.sqrt(errors**2 + spread / count)
    return np.asarray((apart / combined)[column(rows, f"{name}_reliable") > 0])


def show(studies: dict[str, list[Row]]) -> float:
    """Print the tables, and return the largest deviation of a reliable value."""
    honesty, starts, worst = [], [], 0.0
    for study, rows in studies.items():
        cells: list[object] = [study, len(rows)]
        for name in ("fraction", "energy"):
            found = deviations(rows, name)
            worst = found.max(initial=worst)
            cells += [mean(column(rows, name)), len(found), f"{found.max(initial=0):.1f}"]
        honesty.append(cells)
        if switches := column(rows, "switches").sum():
            sides = np.array([column(rows, "from_solid"), column(rows, "from_liquid")])
            seconds = column(rows, "seconds").mean()
            stated = np.mean(column(rows, "fraction_error") ** 2) * seconds
            scatter, doubt = sides.var(ddof=1) * seconds / 2, math.sqrt(2 / (sides.size - 1))
            costs = f"{stated:.2g}", f"{scatter:.2g} ± {doubt:.0%}"
            shifts = column([row for row in rows if row.triplet_shift], "triplet_shift")
            shift = mean(shifts) if len(shifts) > 1 else ""
            starts.append([study, *map(mean, sides), switches, *costs, shift])
    verdicts = ["Reliable seeds", "Worst, in errors"]
    print_table(["Job", "Seeds", "Superfluid fraction", *verdicts, "Energy", *verdicts], honesty)
    titles = ["From a solid", "From a liquid", "Switches", "Cost by error bars", "Cost by scatter"]
    print_table(["Job", *titles, "Shift by triplets"], starts)
    return worst


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", default=list(STUDIES), help=", ".join(STUDIES))
    parser.add_argument("--show", action="store_true", help="print the tables, and run nothing")
    parser.add_argument("--output", type=Path, default=Path("runs/two-states"))
    options = parser.parse_args()
    done = {(row.study, row.seed) for row in read_rows()}
    wanted = [(s, n) for n in range(1, SEEDS + 1) for s in options.studies if n <= STUDIES[s][1]]
    missing = [] if options.show else [each for each in wanted if each not in done]
    with ProcessPoolExecutor() as pool:
        for future in as_completed([pool.submit(run, *each, options.output) for each in missing]):
            append(future.result())
    studies = {each: [row for row in read_rows() if row.study == each] for each in options.studies}
    if show({study: rows for study, rows in studies.items() if len(rows) > 1}) > 3:
        sys.exit("A reliable value is over three errors off.")


if __name__ == "__main__":
    main()
