"""The results of a run. A number that does not exist is NaN here, and null in JSON."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Curve, Estimate
from hpcpimc.job.spec import Job

UNPRINTED = ("directory", "diagnostics", "_runs", "_job")


class RunWarning(str):
    """A warning: a sentence to read, with a `code`, such as "ladder-gap", for scripts to test."""

    code: str

    def __new__(cls, text: str, code: str = "") -> "RunWarning":
        warning = super().__new__(cls, text)
        warning.code = code
        return warning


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
    def to_dict(self) -> dict[str, Any]:
        """What summary.json holds, as dicts and lists."""
        return dict(_plain(self))

    def to_json(self) -> str:
        """The text of summary.json."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)


@dataclass(frozen=True)
class RunSummary(_Summary):
    """The data of `hpcpimc.Results`, which describes them."""

    format: int
    version: str  # of the program that made the run
    state: str
    particles: int
    replicas: int
    sweeps: int
    dropped_sweeps: int
    cpu_seconds: dict[str, float]
    balance: float
    waiting: float
    round_trips: int | None
    switches: int | None
    results: list[TemperatureResults]
    warnings: list[RunWarning]
    job: dict[str, Any]
    directory: Path | None
    _job: Job = field(repr=False, compare=False)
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
        known = [each for each in self.results if name in each.observables] or self.results
        estimates = [each.observables[name] for each in known]
        means, errors = np.array([(each.mean, each.error) for each in estimates]).T
        temperatures = np.array([each.temperature for each in known])
        return Curve(temperatures, means, errors, all(each.reliable for each in estimates))


@dataclass(frozen=True)
class Point:
    """One set of a scan's `parameters`, with the results of its runs pooled."""

    parameters: dict[str, Any]
    tasks: list[int]
    directories: list[Path]
    pooled: RunSummary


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
    _runs: list[RunSummary] = field(repr=False, compare=False)  # one for each of the slices


@dataclass(frozen=True)
class ScanSummary(_Summary):
    """The data of `hpcpimc.ScanResults`, which describes them."""

    format: int
    state: str
    points: list[Point]
    extrapolations: list[Extrapolation]
    missing_tasks: list[int]
    warnings: list[RunWarning]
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
