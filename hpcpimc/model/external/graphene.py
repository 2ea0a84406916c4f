"""Graphene and graphite, as sums of Lennard-Jones atoms. Lengths are in angstrom.

W. A. Steele, Surf. Sci. 36, 317 (1973) gives the Fourier series of such a sum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.citation import Citation
from hpcpimc.model.external.separable import fit_external, pieces_of
from hpcpimc.model.external.substrate import Substrate
from hpcpimc.model.fields import PIECES, External, Field, Setting
from hpcpimc.model.landscape import Term
from hpcpimc.model.potentials.base import Energy, Length, Sheets, Switch

BOND, SHEET_SPACING = 1.42, 3.37
PERIODS = math.sqrt(3) * BOND, 3 * BOND  # along the zigzag and the armchair direction
CELL = math.prod(PERIODS) / 2  # the area of two atoms
HELIUM = {"epsilon": 16.2463, "sigma": 2.74}
# The harmonics of the two periods, in the first four shells of the reciprocal lattice.
SHELLS = [[(0, 2), (1, 1)], [(2, 0), (1, 3)], [(0, 4), (2, 2)], [(3, 1), (2, 4), (1, 5)]]
HEIGHTS = 0.65, 2.4  # in sigma. Nothing gets below the first, and it is smooth above the second.
MOST_STRAIN = 1e-3  # of the lattice, to fit a box whose sides were rounded
SOURCE = "W. A. Steele, Surf. Sci. 36, 317 (1973)"

Wave = tuple[int, int, float]  # the harmonics along x and y, and their weight


@dataclass(frozen=True)
class Corrugation:
    """The sum over shells of an amplitude, which depends on z, times products of cosines."""

    kernel: ClassVar[str] = "Corrugation"
    periods: tuple[float, ...]
    shells: list[list[Wave]]
    amplitudes: list[Field]

    def at(self, points: Array) -> Array:
        x, y = (2 * np.pi * points[..., axis] / self.periods[axis] for axis in (0, 1))
        waves = (sum(w * np.cos(m * x) * np.cos(n * y) for m, n, w in each) for each in self.shells)
        terms = [each.at(points) * own for each, own in zip(self.amplitudes, waves, strict=True)]
        return np.asarray(np.sum(terms, axis=0))

    def laplacian(self) -> "Corrugation":
        bent = []
        for each, (wave, *_) in zip(self.amplitudes, self.shells, strict=True):
            in_plane = _wavenumber(wave[:2], self.periods) ** 2 * each.coefficients
            upright = each.derivative().derivative().coefficients
            bent.append(replace(each, coefficients=upright - in_plane))
        return replace(self, amplitudes=bent)


@dataclass(frozen=True)
class Graphene(Substrate):
    """The top sheet lies at z = 0, with the centre of a hexagon at the origin."""

    citation = Citation("a sum of Lennard-Jones atoms over graphene", SOURCE)
    physical, along, needs_box = True, "xy", False
    epsilon: Energy = HELIUM["epsilon"]
    sigma: Length = HELIUM["sigma"]
    corrugated: Switch = False
    sheets: Sheets = 1

    def __call__(self, r: Array) -> Array:
        """The mean over the plane, at the height r."""
        from scipy.special import zeta

        height = np.maximum(r, 1e-9) / SHEET_SPACING

        def over_sheets(power: int) -> Array:
            if self.sheets == "graphite":
                total = zeta(power, height)
            else:
                total = sum((height + n) ** -power for n in range(int(self.sheets)))
            return np.asarray((self.sigma / SHEET_SPACING) ** power * total)

        smooth = self._strength * (0.4 * over_sheets(10) - over_sheets(4))
        return np.where(r > 0, smooth, np.inf)

    @property
    def _strength(self) -> float:
        return 4 * math.pi * self.epsilon * self.sigma**2 / CELL

    def _fitted(self, setting: Setting) -> External:
        """The room of at least sigma makes the fit reach below the lowest of the `HEIGHTS`."""
        room = max(setting.room, self.sigma)
        above = fit_external(self, setting._replace(dimensions=1, room=room, lengths=[math.inf]))
        across = [half if half < math.inf else 2 * room for half in setting.halves[:2]]
        return replace(
            above,
            fields=tuple(replace(each, axis=2) for each in above.fields),
            centre=(0.0, 0.0, *above.centre),
            confining=False,
            isotropic=False,
            region=(*[(-half, half) for half in across], *above.region),
            coupled=self.corrugation(setting.lengths[:2]) if self.corrugated else None,
        )

    def corrugation(self, sides: Sequence[float]) -> Corrugation:
        """That of the top sheet alone. The next one's is ten thousand times weaker."""
        periods, is_turned = _fitting(sides)
        span = HEIGHTS[0] * self.sigma, HEIGHTS[1] * self.sigma
        shells, amplitudes = [], []
        for harmonics in SHELLS:
            term = Term(2, partial(self._amplitude, _wavenumber(harmonics[0], PERIODS)))
            amplitudes.append(pieces_of(term, 2, span, PIECES[0], 1, level=(True, True)))
            waves = []
            for m, n in harmonics:  # it stands for four vectors, or two; atoms lie at (0, ±BOND)
                weight = (4 if m and n else 2) * math.cos(2 * math.pi * n / 3)
                waves.append((n, m, weight) if is_turned else (m, n, weight))
            shells.append(waves)
        return Corrugation(periods, shells, amplitudes)

    def _amplitude(self, wavenumber: float, z: Array) -> Array:
        from scipy.special import kv as bessel

        ratio = wavenumber * self.sigma**2 / (2 * z)
        repulsion = ratio**5 * bessel(5, wavenumber * z) / 30
        return np.asarray(self._strength * (repulsion - 2 * ratio**2 * bessel(2, wavenumber * z)))


@dataclass(frozen=True)
class Graphite(Graphene):
    citation = Citation("a sum of Lennard-Jones atoms over graphite", SOURCE)
    sheets: Sheets = "graphite"


def _wavenumber(harmonics: Sequence[float], periods: Sequence[float]) -> float:
    return 2 * math.pi * math.hypot(*np.divide(harmonics, periods))


def _fitting(sides: Sequence[float]) -> tuple[tuple[float, ...], bool]:
    """The periods along x and y, and whether the zigzag direction is then y."""
    if not sides:
        return PERIODS, False
    for periods in (PERIODS, PERIODS[::-1]):
        fitted = np.divide(sides, np.maximum(np.rint(np.divide(sides, periods)), 1))
        if np.allclose(fitted, periods, rtol=MOST_STRAIN, atol=0):
            return tuple(fitted.tolist()), periods != PERIODS
    choices = [nearest_sides(*each) for each in zip(sides, PERIODS, strict=True)]
    raise ValueError(
        f"a box of {sides[0]:g} x {sides[1]:g} does not fit the lattice, whose periods are "
        f"{PERIODS[0]:.6g} along x and {PERIODS[1]:.6g} along y. The nearest sides that do are "
        f"{choices[0]} along x, and {choices[1]} along y."
    )


def nearest_sides(side: float, period: float) -> str:
    """The multiples of the period to either side; or the one that it is."""
    cells = side / period
    counts = {math.floor(cells * (1 + MOST_STRAIN)), math.ceil(cells * (1 - MOST_STRAIN))} - {0}
    return " or ".join(f"{count * period:.6g}" for count in sorted(counts))
