"""Free energies along the ladder, by integrating the energy: d(beta F) / d(beta) = E."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.estimate import Estimate, problems_of
from hpcpimc.model.citation import Citation
from hpcpimc.observables.base import Findings, Observable, Quantity, Role

NODES, WEIGHTS = np.polynomial.legendre.leggauss(12)
METHOD = Citation("Free energies are from integrating the energy over 1 / T")


class FreeEnergy(Observable):
    derived, per_species = "free_energy", False
    quantities = {"free_energy": Quantity("Δ(F / T)", "", Role.EXTENSIVE, METHOD)}

    def applies(self) -> bool:
        return len(self.job.temperatures) > 1

    def along_ladder(self, ladder: Sequence[Findings]) -> list[Estimate]:
        return free_energies([point_of(each) for each in ladder], ladder[0].samples.error_scale)


@dataclass(frozen=True)
class LadderPoint:
    """What one temperature gives. `series` are the fluctuations of its two estimates, by block."""

    temperature: float
    energy: Estimate
    heat_capacity: Estimate
    series: Array  # [estimate, replica, block]
    level: int


def point_of(found: Findings) -> LadderPoint:
    names, shape = ("energy", "heat_capacity"), found.samples.series["energy_virial"].shape
    noises = (found.samples.fluctuations(found.formulas[name]) for name in names)
    series = np.array([np.zeros(shape) if each is None else each for each in noises])
    energy, heat_capacity = (found.observables[name] for name in names)
    return LadderPoint(found.temperature, energy, heat_capacity, series, found.level)


def free_energies(points: Sequence[LadderPoint], error_scale: float) -> list[Estimate]:
    """F / T at each temperature, less that at the coldest.

    Between two temperatures, E is the cubic in T that has the measured values and slopes. Swaps
    correlate the temperatures, so the fluctuations are added block by block.
    """
    found = [Estimate(0, 0, math.nan)]
    mean = doubt = 0.0
    series = np.zeros_like(points[0].series[0])
    for count, ends in enumerate(pairwise(points), start=2):
        values = np.array([[end.energy.mean, end.heat_capacity.mean] for end in ends])
        weights, others = (
            _weights(ends[0].temperature, ends[1].temperature, n) for n in (True, False)
        )
        mean += float(np.sum(weights * values))
        doubt += 3 * abs(float(np.sum((weights - others) * values))) + _unresolved(*ends)
        for row, end in zip(weights, ends, strict=True):
            series = series + np.tensordot(row, end.series, axes=1)
        error = math.nan
        if series.shape[1] > 1:
            level = max(blocking.choose_level(series), *(each.level for each in points[:count]))
            error = math.hypot(error_scale * float(blocking.errors(series, level)[0]), doubt)
        used = [e for each in points[:count] for e in (each.energy, each.heat_capacity)]
        found.append(Estimate(mean, error, math.nan, problems_of(used), doubt))
    return found


def _unresolved(cold: LadderPoint, hot: LadderPoint) -> float:
    """Energy that the two slopes do not account for lies somewhere within the step."""
    half = (hot.temperature - cold.temperature) / 2
    terms = [
        (1, hot.energy),
        (-1, cold.energy),
        (-half, hot.heat_capacity),
        (-half, cold.heat_capacity),
    ]
    excess = abs(sum(weight * each.mean for weight, each in terms))
    noise = math.hypot(*(weight * each.error for weight, each in terms))
    return max(excess - 2 * noise, 0) * (1 / cold.temperature - 1 / hot.temperature) / 8


def _weights(cold: float, hot: float, linear: bool) -> Array:
    """The weights [end, (E, dE/dT)] in the integral of E d(1/T), for a cubic in T or in ln T."""
    span = math.log(hot / cold)
    temperatures = cold * np.exp(span * (1 + NODES) / 2)
    u = (temperatures - cold) / (hot - cold) if linear else (1 + NODES) / 2
    first, last = (hot - cold,) * 2 if linear else (span * cold, span * hot)  # dT/du
    hermite = [
        [(1 + 2 * u) * (1 - u) ** 2, first * u * (1 - u) ** 2],
        [(3 - 2 * u) * u**2, last * (u - 1) * u**2],
    ]
    return np.asarray(np.array(hermite) @ (-span / 2 * WEIGHTS / temperatures))
