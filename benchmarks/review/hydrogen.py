"""(H2)22 at 6 K under every discretisation: one energy, and what it costs to reach it."""

import math
from dataclasses import dataclass

import numpy as np
import yaml

from benchmarks.kernels import median_sweep_seconds, prepared
from benchmarks.review.common import Job, Study, fit, panels
from benchmarks.tables import print_table, value
from hpcpimc import Results
from hpcpimc.arrays import Array
from hpcpimc.cli.commands import JOBS

COUNT = 22
TARGET = 0.05  # K a molecule: the root of bias^2 + error^2


@dataclass(frozen=True)
class Method:
    path: Job
    power: int  # of 1 / size in the leading term of its bias
    sweeps: dict[int, int]  # by size: slices, or modes

    def job(self, size: int) -> Job:
        job: Job = yaml.safe_load((JOBS / "h2-22.yaml").read_text())
        fourier = self.path["action"] == "fourier"
        sizes = {"modes": size, "slices": 2 * size} if fourier else {"slices": size}
        run = {"equilibration": 2000, "sweeps": self.sweeps[size], "seed": size}
        return job | {"path": self.path | sizes, "run": run}


METHODS = {
    "pair-product": Method(
        {"action": "pair-product"}, 2, dict.fromkeys((4, 6, 8, 12, 16, 24, 32, 48), 200_000)
    ),
    "chin": Method({"action": "chin"}, 4, dict.fromkeys((20, 24, 28, 34, 42, 56), 140_000)),
    "takahashi-imada": Method(
        {"action": "takahashi-imada"}, 4, dict.fromkeys((64, 80, 96, 120, 160, 240), 100_000)
    ),
    "primitive": Method(
        {"action": "primitive"}, 2, dict.fromkeys((80, 100, 128, 160, 224, 384), 120_000)
    ),
    "fourier, averaged": Method(
        {"action": "fourier", "partial_averaging": True},
        2,
        dict.fromkeys((32, 44, 64, 127), 30_000),
    ),
    "fourier": Method({"action": "fourier"}, 1, {64: 40_000, 96: 20_000, 127: 20_000, 192: 15_000}),
}


def jobs() -> dict[tuple[str, str, int], Job]:
    return {
        ("h2", name.replace(", ", "-"), size): method.job(size)
        for name, method in METHODS.items()
        for size in method.sweeps
    }


def measure(study: Study) -> None:
    runs = study.run(jobs()).values()
    # The runs may be from different days, so their sweeps are timed anew, in turns.
    seconds = median_sweep_seconds({key: prepared(job, 60) for key, job in jobs().items()}, 10)
    timed = zip(runs, seconds.values(), strict=True)
    series = {
        name: Series.of(method, [next(timed) for _ in method.sweeps])
        for name, method in METHODS.items()
    }
    limits = np.array([each.limit() for each in series.values()])
    (common,), ((variance,),), misfit = fit(np.ones((len(limits), 1)), *limits.T)
    print(f"All together: {value(common, math.sqrt(variance))}, chi^2 a freedom {misfit:.1f}\n")
    rows = []
    for (name, each), limit in zip(series.items(), limits, strict=True):
        size, seconds = each.cheapest(common, TARGET)
        points = zip(each.sizes, each.energies, each.errors, strict=True)
        listed = ", ".join(f"{n}: {value(mean, error)}" for n, mean, error in points)
        rows.append((seconds, [name, listed, value(*limit), f"{size:.0f}", f"{seconds:.3g}"]))
    titles = ["Paths", "Size: energy, K", "Extrapolated", "Best size", f"CPU s to {TARGET} K"]
    print_table(titles, (row for _, row in sorted(rows)))

    figure, (left, right) = panels(2)
    for name, each in series.items():
        beads = each.sizes * (3 if name == "chin" else 1)
        left.errorbar(1 / beads, each.energies, each.errors, fmt="o-", markersize=3, label=name)
        targets = np.geomspace(0.02, 0.5, 40)
        right.loglog([each.cheapest(common, target)[1] for target in targets], targets)
    left.axhline(common, color="black", linewidth=0.7)
    left.set(xscale="log", xlabel="1 / (beads or modes)", ylabel="energy of a molecule, K")
    left.legend(fontsize="small")
    right.axhline(TARGET, color="black", linewidth=0.7)
    right.set(xlabel="CPU seconds", ylabel="bias and error, K")
    study.save(figure, "hydrogen")


@dataclass(frozen=True)
class Series:
    """One method's runs. A cost is the squared error times the CPU seconds."""

    power: int
    sizes: Array
    energies: Array
    errors: Array
    costs: Array

    @classmethod
    def of(cls, method: Method, runs: list[tuple[Results, float]]) -> "Series":
        """From each run, and the seconds of its sweep."""
        estimates = [run.results[0].observables["energy"] for run, _ in runs]
        energies, errors = np.array([(each.mean, each.error) for each in estimates]).T / COUNT
        costs = errors**2 * [run.sweeps * seconds for run, seconds in runs]
        return cls(method.power, np.array(list(method.sweeps)), energies, errors, costs)

    def terms(self, sizes: Array) -> Array:
        """Of the bias. Against a hard core, the leading one alone does not fit these sizes."""
        return np.asarray((self.sizes[0] / sizes[:, None]) ** (self.power + np.arange(2)))

    def limit(self) -> tuple[float, float]:
        columns = np.column_stack([np.ones(len(self.sizes)), self.terms(self.sizes)])
        coefficients, covariance, _ = fit(columns, self.energies, self.errors)
        return float(coefficients[0]), math.sqrt(covariance[0, 0])

    def bias(self, limit: float, sizes: Array) -> Array:
        """The most at each of the rising sizes or beyond, so that no chance zero counts."""
        coefficients, _, _ = fit(self.terms(self.sizes), self.energies - limit, self.errors)
        return np.maximum.accumulate(np.abs(self.terms(sizes) @ coefficients)[::-1])[::-1]

    def cost(self, sizes: Array) -> Array:
        """Taken to grow as the size, which flatters Fourier paths beyond those that were run."""
        return np.asarray(sizes * np.exp(np.mean(np.log(self.costs / self.sizes))))

    def cheapest(self, limit: float, target: float) -> tuple[float, float]:
        """The size, no less than was run, and the time that reach the target soonest."""
        sizes = self.sizes[0] * np.geomspace(1, 10_000, 1000)
        seconds = self.cost(sizes) / np.maximum(target**2 - self.bias(limit, sizes) ** 2, 1e-30)
        return float(sizes[np.argmin(seconds)]), float(seconds.min())
