"""The results of a run. A number that does not exist is NaN here, and null in JSON."""

import json
import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.text import user_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNPRINTED = ("directory", "diagnostics", "_runs")


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error. `tau_int` is in sweeps, 1/2 for independent ones."""

    mean: float
    error: float
    tau_int: float
    problems: tuple[str, ...] = ()
    _systematic: float = field(default=0, repr=False)  # the part of the error that no run reduces

    @property
    def reliable(self) -> bool:
        return not self.problems


def split_errors(estimates: Sequence[Estimate]) -> tuple[Array, float]:
    """Their statistical errors, and the systematic one that they share."""
    errors, systematic = np.array([(each.error, each._systematic) for each in estimates]).T
    return np.sqrt(np.maximum(errors**2 - systematic**2, 0)), float(systematic.mean())


@dataclass(frozen=True, eq=False)
class Curve:
    """With imaginary times `tau`, the `mean` and `error` are [x, tau]."""

    x: Array
    mean: Array
    error: Array
    reliable: bool
    tau: Array | None = None


@dataclass(frozen=True)
class TemperatureResults:
    """`swap_acceptance` is with the next temperature up. `moves` says how each move fared."""

    temperature: float
    slices: int
    swap_acceptance: float
    observables: dict[str, Estimate]
    curves: dict[str, Curve]
    moves: dict[str, dict[str, float]]


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` is [replica or walker, block], and `sweeps` says where each block ends."""

    sweeps: Array
    values: Array


@dataclass(frozen=True, eq=False)
class Snapshot:
    """`beads` is [particle, layer, axis], up to the first bead of the next path of the cycle."""

    beads: Array
    cycles: Array  # by particle: the first particle of its cycle


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """The lists go by temperature, and their dicts by raw scalar."""

    traces: list[dict[str, Trace]]
    plateaus: list[dict[str, Curve]]  # the error against the sweeps in a block
    block_sweeps: list[int]  # the length that the error bars are from
    walk: Trace | None  # the temperatures of the first replica's walkers
    paths: Snapshot  # at its coldest temperature
    coarseness: float  # the time step over its default


class _Summary:
    """The report's modules load Matplotlib, so they are imported when they are first used."""

    def to_dict(self) -> dict[str, Any]:
        summary: dict[str, Any] = _plain(self)
        return summary

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_rows(self) -> list[dict[str, Any]]:
        """A flat row for each temperature of each point, as for `pandas.DataFrame`."""
        from hpcpimc.report.sheets import result_rows

        return result_rows(self._results)

    def verdict(self) -> str:
        """Whether these numbers can be trusted, and if not, what to change."""
        from hpcpimc.report.verdict import judge

        return str(judge(self._results))

    def methods(self) -> str:
        """The model and the settings in words, with references."""
        from hpcpimc.report.methods import describe_methods

        return str(describe_methods(self._results))

    def plot_names(self) -> list[str]:
        from hpcpimc.report.figures import catalogue

        return list(catalogue(self._results))

    def plot(self, name: str) -> "Figure":
        """One of the report's figures, by one of the `plot_names`."""
        from hpcpimc.report.figures import draw

        return draw(self._results, name)

    def report(self, path: str | os.PathLike[str], export: bool = False) -> None:
        """Write the HTML page. `export` adds a folder of its figures and tables, named like it."""
        from hpcpimc.report.page import write_report

        write_report(self._results, user_path(path), export)

    @property
    def _results(self) -> "Results | ScanResults":
        assert isinstance(self, Results | ScanResults)
        return self


@dataclass(frozen=True)
class Results(_Summary):
    """What summary.json holds. `results` ascend in temperature, and `job` has its defaults."""

    format: int
    version: str  # of the program that made the run
    state: str
    particles: int
    replicas: int
    sweeps: int
    dropped_sweeps: int
    cpu_seconds: dict[str, float]
    round_trips: int | None
    results: list[TemperatureResults]
    warnings: list[str]
    job: dict[str, Any]
    directory: Path | None
    diagnostics: Diagnostics | None = field(default=None, repr=False, compare=False)

    @property
    def temperatures(self) -> Array:
        return np.array([each.temperature for each in self.results])

    def at(self, temperature: float) -> TemperatureResults:
        """The results at that temperature, which must be one of the run's to 0.1%."""
        nearest = min(self.results, key=lambda each: abs(each.temperature - temperature))
        if not math.isclose(nearest.temperature, temperature, rel_tol=1e-3):
            raise KeyError(f"{temperature} is not among the temperatures {self.temperatures}")
        return nearest

    def versus_temperature(self, name: str) -> Curve:
        """One observable along the ladder."""
        estimates = [each.observables[name] for each in self.results]
        means, errors = np.array([(each.mean, each.error) for each in estimates]).T
        return Curve(self.temperatures, means, errors, all(each.reliable for each in estimates))


@dataclass(frozen=True)
class Point:
    """One set of a scan's `parameters`, with the results of its runs pooled."""

    parameters: dict[str, Any]
    tasks: list[int]
    directories: list[Path]
    pooled: Results


@dataclass(frozen=True)
class Extrapolation:
    """The limit of a zero time step, from the points that differ only in their `slices`.

    For Fourier paths those are the modes. `bias` is what remains with the most of them.
    """

    parameters: dict[str, Any]
    temperature: float
    order: int
    slices: list[int]
    observables: dict[str, Estimate]
    bias: dict[str, Estimate]
    _runs: list[Results] = field(repr=False, compare=False)  # one for each of the slices


@dataclass(frozen=True)
class ScanResults(_Summary):
    format: int
    state: str
    points: list[Point]
    extrapolations: list[Extrapolation]
    missing_tasks: list[int]
    warnings: list[str]
    directory: Path | None


def _plain(value: Any) -> Any:
    if isinstance(value, Estimate):
        value = {k: v for k, v in vars(value).items() if k[0] != "_"} | {"reliable": value.reliable}
    elif isinstance(value, Curve):
        value = {key: item for key, item in vars(value).items() if item is not None}
    elif isinstance(value, TemperatureResults | Point | Extrapolation | _Summary):
        value = {k: item for k, item in vars(value).items() if k not in UNPRINTED}
    elif isinstance(value, Path | str):
        value = str(value)
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
