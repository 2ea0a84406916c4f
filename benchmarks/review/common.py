"""What the studies share: stored runs, the review's model systems, fits and figures."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import hpcpimc
from benchmarks.tables import value
from hpcpimc import Results
from hpcpimc.arrays import Array

Job = dict[str, Any]

# The review's two oscillators, as coefficients from the constant term up.
ANHARMONIC = [0, 0, 0.5, 0, 1]
DOUBLE_WELL = [0, 0, -0.5, 0, 0.04]


@dataclass(frozen=True)
class Study:
    """Runs are kept in `output`, so a study can be stopped, and repeated with more `effort`."""

    pool: Executor
    output: Path
    figures: Path
    effort: float

    def run(self, jobs: Mapping[Any, Job]) -> dict[Any, Results]:
        """Each job by its key, which is a tuple that names its directory."""
        futures = {}
        for key, job in jobs.items():
            run = job["run"] | {"sweeps": math.ceil(self.effort * job["run"]["sweeps"])}
            directory = self.output / "-".join(map(str, key))
            futures[key] = self.pool.submit(hpcpimc.run, job | {"run": run}, directory)
        return {key: future.result() for key, future in futures.items()}

    def save(self, figure: Figure, name: str) -> None:
        self.figures.mkdir(parents=True, exist_ok=True)
        figure.savefig(self.figures / f"{name}.png", dpi=90, metadata={"Software": None})


def oscillator(coefficients: list[float], temperature: float, path: Job, **run: int) -> Job:
    """One particle on a line, with hbar = m = 1."""
    system = {
        "dimensions": 1,
        "particles": [{"species": "X", "count": 1}],
        "external_potential": {"type": "polynomial", "coefficients": coefficients},
    }
    job = {"units": "reduced", "system": system, "temperatures": temperature, "path": path}
    return job | {"run": {"equilibration": 2000, **run}}


def panels(count: int) -> tuple[Figure, Any]:
    figure = Figure(figsize=(4.6 * count + 1, 4), layout="constrained")
    return figure, figure.subplots(1, count)


def fit(columns: Array, means: Array, errors: Array) -> tuple[Array, Array, float]:
    """Least squares on [point, term]: coefficients, their covariance, and chi^2 a freedom.

    The covariance grows with chi^2 where that exceeds one.
    """
    design = columns / errors[:, None]
    covariance = np.linalg.inv(design.T @ design)
    coefficients = covariance @ design.T @ (means / errors)
    freedom = max(len(means) - len(coefficients), 1)
    misfit = float(np.sum((design @ coefficients - means / errors) ** 2) / freedom)
    return coefficients, covariance * max(misfit, 1), misfit


def exponent(sizes: Array, means: Array, errors: Array) -> str:
    """That of the power law through these points."""
    logs = np.column_stack([np.ones(len(sizes)), np.log(sizes)])
    coefficients, covariance, _ = fit(logs, np.log(np.abs(means)), errors / np.abs(means))
    return value(coefficients[1], math.sqrt(covariance[1, 1]))
