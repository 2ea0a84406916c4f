"""The results of a run. A number that does not exist is NaN here, and null in JSON."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hpcpimc.arrays import Array


@dataclass(frozen=True)
class Estimate:
    """A mean with its standard error. `tau_int` is in sweeps, 1/2 for independent ones."""

    mean: float
    error: float
    tau_int: float
    problems: tuple[str, ...] = ()

    @property
    def reliable(self) -> bool:
        return not self.problems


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


class _Summary:
    def to_dict(self) -> dict[str, Any]:
        summary: dict[str, Any] = _plain(self)
        return summary

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)


@dataclass(frozen=True)
class Results(_Summary):
    """What summary.json holds. `results` ascend in temperature, and `job` has its defaults."""

    format: int
    state: str
    particles: int
    replicas: int
    sweeps: int
    cpu_seconds: dict[str, float]
    round_trips: int | None
    results: list[TemperatureResults]
    warnings: list[str]
    job: dict[str, Any]
    directory: Path | None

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
class ScanResults(_Summary):
    format: int
    state: str
    points: list[Point]
    missing_tasks: list[int]
    warnings: list[str]
    directory: Path | None


def _plain(value: Any) -> Any:
    if isinstance(value, Estimate):
        value = {**vars(value), "reliable": value.reliable}
    elif isinstance(value, Curve):
        value = {key: item for key, item in vars(value).items() if item is not None}
    elif isinstance(value, TemperatureResults | Point | _Summary):
        value = {key: item for key, item in vars(value).items() if key != "directory"}
    elif isinstance(value, Path):
        value = str(value)
    elif isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
