"""The heat capacity along a ladder, from the slope of the energy."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.estimate import Estimate, problems_of
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.model.citation import Citation
from hpcpimc.observables.base import Findings, Observable, Quantity, Role
from hpcpimc.observables.energy import from_fluctuations
from hpcpimc.observables.free_energy import LadderPoint, point_of

STENCILS = 3, 5  # the temperatures in a finite difference
SPARE = 4  # further ones, which show its bias
SAFETY = 2  # on that bias
NOISE = 1.5  # errors, by which a noisy estimate of it is lessened
WIDEST_STEP, WIDEST_IN_PEAK = 0.25, 0.5  # between temperatures: in ln T, and in a peak's width
MARGIN = 0.8  # Error bars are noisy, so another estimate must be clearly better to be preferred.
AGREEMENT = 4  # errors
METHOD = Citation("Where that is more precise, the heat capacity is the slope of the energy")


class Slope(Observable):
    derived, per_species = "heat_capacity", False
    quantities = {
        "heat_capacity_fluctuations": Quantity(
            "Heat capacity from fluctuations", "k_B", Role.EXTENSIVE | Role.DETAIL, METHOD
        )
    }

    def applies(self) -> bool:
        return len(self.job.temperatures) >= STENCILS[0] + SPARE

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        return {"heat_capacity_fluctuations": from_fluctuations(temperature)}

    def along_ladder(self, ladder: Sequence[Findings]) -> list[Estimate]:
        return heat_capacities([point_of(each) for each in ladder], ladder[0].samples.error_scale)


def heat_capacities(points: Sequence[LadderPoint], error_scale: float) -> list[Estimate]:
    """The most precise estimate at each temperature, of those that agree with the fluctuations."""
    found = []
    for index, point in enumerate(points):
        best = direct = point.heat_capacity
        for stencil in STENCILS if point.series.shape[2] > 1 else ():
            wide = _around(index, stencil + SPARE, len(points))
            if stencil + SPARE > len(points) or not _resolves(points[wide]):
                continue
            slope = _slope(points[wide], index - wide.start, stencil, error_scale)
            apart = abs(slope.mean - direct.mean) / AGREEMENT
            if slope.error < MARGIN * best.error and apart < math.hypot(slope.error, direct.error):
                best = replace(slope, problems=problems_of([slope, direct]))
        found.append(best)
    return found


def _resolves(points: Sequence[LadderPoint]) -> bool:
    """A peak of the heat capacity that rises by C is at least about 1 / sqrt(C) wide, in ln T."""
    temperatures, energies = np.transpose([(each.temperature, each.energy.mean) for each in points])
    step = np.diff(np.log(temperatures)).max()
    rise = np.ptp(np.diff(energies) / np.diff(temperatures))
    return bool(step < WIDEST_STEP and step * math.sqrt(rise) < WIDEST_IN_PEAK)


def _slope(points: Sequence[LadderPoint], index: int, stencil: int, error_scale: float) -> Estimate:
    """A finite difference in ln T. Swaps correlate temperatures, so it is taken block by block.

    Its bias shows against a polynomial of two more degrees. One is fitted to all the points, and
    has little noise. The other passes through the nearest, and sees finer detail. Either may pass
    through zero where the true bias does not, so those of the two neighbours count too.
    """
    temperatures, energies = np.transpose([(each.temperature, each.energy.mean) for each in points])
    series = np.array([each.series[0] for each in points])
    level, count = max(each.level for each in points), len(points)

    def noise(weights: Array) -> float:
        return error_scale * float(blocking.errors(np.tensordot(weights, series, axes=1), level)[0])

    doubt = 0.0
    for at in {index, max(index - 1, 1), min(index + 1, count - 2)}:
        smooth, fine = (_bias(temperatures, at, stencil, nodes) for nodes in (count, stencil + 2))
        seen = max(abs(smooth @ energies), abs(fine @ energies) - NOISE * noise(fine))
        doubt = max(doubt, SAFETY * float(seen))
    weights = _fit(temperatures, index, stencil, stencil - 1)[1] / temperatures[index]
    problems = problems_of([each.energy for each in points[_around(index, stencil, count)]])
    error = math.hypot(noise(weights), doubt)
    return Estimate(float(weights @ energies), error, math.nan, problems, doubt)


def _bias(temperatures: Array, index: int, stencil: int, nodes: int) -> Array:
    """The weights of a difference's error, were the energy a polynomial fitted to the `nodes`."""
    powers = np.vander(np.log(temperatures / temperatures[index]), stencil + 2, increasing=True)
    fit = _fit(temperatures, index, nodes, stencil + 1)
    difference = _fit(temperatures, index, stencil, stencil - 1)[1]
    return np.asarray((difference @ powers @ fit - fit[1]) / temperatures[index])


def _around(index: int, count: int, length: int) -> slice:
    first = min(max(index - count // 2, 0), length - count)
    return slice(first, first + count)


def _fit(temperatures: Array, index: int, nodes: int, degree: int) -> Array:
    """From all energies to the rising coefficients in ln(T / that T), of a fit to the nearest."""
    used = _around(index, nodes, len(temperatures))
    x = np.log(temperatures[used] / temperatures[index])
    fit = np.zeros((degree + 1, len(temperatures)))
    fit[:, used] = np.linalg.pinv(np.vander(x / np.ptp(x), degree + 1, increasing=True))
    return np.asarray(fit / np.ptp(x) ** np.arange(degree + 1)[:, None])
