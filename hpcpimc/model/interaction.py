"""The shape and the scales of any pair potential, found by looking at its values."""

import math
from dataclasses import dataclass

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.potentials.simple import HardSphere
from hpcpimc.model.spline import TAPER_START, taper

RADII = np.geomspace(1e-6, 1e6, 6001)
UNIT_BALL = {1: 2, 2: math.pi, 3: 4 * math.pi / 3}
# No pair has an energy of 25 T and then tunnels with a weight of e^-20.
HOTTEST_PAIR, DEEPEST_TUNNEL = 25, 20
RARE_PAIR, RARE_TUNNEL = 5, 8  # and very few do this


@dataclass(frozen=True)
class Interaction:
    """One pair of species. Pairs stay between `core` and `reach`, which may be 0 and infinite."""

    potential: PairPotential
    diffusion: float  # the sum of the two lambdas
    size: float  # the radius of the well, or else where the potential starts to matter
    depth: float  # of the well, or the attraction at `size`; 0 if there is none
    frequency: float  # its vibrational quantum, or its like in a collision
    spacing: float  # neighbours' distance in a cluster; 0 if they can overlap
    halo: float  # how far beyond that a bound pair's wave function reaches
    core: float
    reach: float
    nearest: float  # pairs seldom come closer
    hard_core: float = 0
    plunge: float = 0  # the power of 1 / r with which it falls to minus infinity at r = 0

    @classmethod
    def of(
        cls, potential: PairPotential, diffusion: float, energy: float, room: float
    ) -> "Interaction":
        """`energy` is the highest temperature, or the trap's quantum if that is higher. `room`
        is the mean distance between particles, where a box or trap sets it."""
        if isinstance(potential, HardSphere):
            a = potential.diameter
            gap = max(room - a, a / 2)  # three bodies must seldom meet within one link
            frequency = 7 * diffusion / gap**2
            return cls(potential, diffusion, a, 0, frequency, 1.2 * a, 0, a, np.inf, a, hard_core=a)
        with np.errstate(all="ignore"):
            return _Survey(potential, diffusion, energy, room).interaction()

    def tapered(self, r: Array, cutoff: float | None) -> Array:
        """The potential that is sampled."""
        return self.potential(r) if cutoff is None else self.potential(r) * taper(r, cutoff)

    def has_finite_tail(self, dimensions: int) -> bool:
        """Whether its integral over all distant space converges."""
        with np.errstate(all="ignore"):
            near, far = np.abs(self.potential(self.size * np.array([1e3, 1e4])))
        return not far > near * 10 ** -(dimensions + 0.5)

    def tail(self, cutoff: float, dimensions: int) -> float:
        """The integral over space of what the cutoff removes."""
        total = 0.0
        for first, last in ((TAPER_START, 1), (1, 1e3), (1e3, 1e12)):
            logs, step = np.linspace(math.log(first), math.log(last), 4001, retstep=True)
            r = cutoff * np.exp(logs)
            with np.errstate(all="ignore"):
                terms = np.nan_to_num(self.potential(r)) * (1 - taper(r, cutoff)) * r**dimensions
            total += float(step / 3 * np.sum(terms[:-1:2] + 4 * terms[1::2] + terms[2::2]))
        return dimensions * UNIT_BALL[dimensions] * total


class _Survey:
    """A potential on twelve decades of distance. Raises ValueError if nothing can sample it."""

    def __init__(
        self, potential: PairPotential, diffusion: float, energy: float, room: float
    ) -> None:
        self.potential, self.diffusion, self.energy, self.room = potential, diffusion, energy, room
        values = potential(RADII)
        known = np.flatnonzero(np.isfinite(values))  # it may overflow where no pair goes
        if len(known) < 100:
            raise _undefined(1)
        if len(gaps := known[:-1][np.diff(known) > 1]):
            raise _undefined(RADII[gaps[0] + 1])
        self.r, self.values = RADII[known], values[known]
        last = self.values[-1]
        rise = last - self.values[-min(len(known), 500)]  # over the last decade
        self.grows = bool(rise > 0.1 * abs(last) and last > 100 * energy)
        level = abs(rise) < 1e-6 * energy
        if self.r[-1] < RADII[-1] and not (self.grows or level):
            raise _undefined(self.r[-1])
        if rise < -0.1 * abs(last) and last < 0:
            raise ValueError("it falls without bound at large r, so the particles fly apart.")
        # The zero of energy: the value far away, or else about that of the ground state.
        lowest = np.min(self.values + diffusion / (4 * self.r**2))
        self.limit = float(lowest if self.grows else last)

    def interaction(self) -> Interaction:
        well = self._well()
        if well is not None:
            size, depth, curvature = well
            frequency = math.sqrt(2 * self.diffusion * curvature)
            if self.energy > depth:  # collisions then probe the core, not the well
                frequency = max(frequency, self._collision(self.energy - depth, size)[2])
            width = min(size, math.sqrt(self.diffusion / (2 * depth)))
            spacing, halo, start = size + width, 0.7 * size + 5 * width, size
        else:
            energy = self.energy + (self.diffusion / self.room**2 if self.room else 0)
            frequency = 0.0
            for _ in range(4):  # zero-point motion adds to the energy
                spacing, size, frequency = self._collision(energy + frequency / 2, 0)
            depth = max(0.0, self.limit - float(self.potential(np.array([size]))[0]))
            depth *= not self.grows
            halo = 10 * (size + self.diffusion / (depth * size)) if depth else 0
            start = float(self.r[np.argmin(self.values)]) if self.grows else max(size, spacing)
        floor = self.limit + frequency * (well is None)
        hot, inwards = floor + HOTTEST_PAIR * self.energy, self.r[self.r <= start][::-1]
        core = self._tunnel(hot, inwards, DEEPEST_TUNNEL)
        nearest = self._tunnel(floor + RARE_PAIR * self.energy, inwards, RARE_TUNNEL)
        reach = self._tunnel(hot, self.r[self.r >= start], DEEPEST_TUNNEL) if self.grows else 0
        if not core and self.r[0] > max(1e-3 * size, RADII[0]):
            raise _undefined(self.r[0])
        return Interaction(
            self.potential,
            self.diffusion,
            size,
            depth,
            frequency,
            spacing,
            halo,
            core,
            reach or np.inf,
            nearest,
            plunge=0 if core else self._plunge(),
        )

    def _well(self) -> tuple[float, float, float] | None:
        """The radius, depth and curvature of the lowest minimum behind a repulsive core."""
        values = self.values - self.limit
        barrier = np.maximum.accumulate(values)
        behind = np.where((barrier > 0) & (values < 0), values, 0)
        at = int(np.argmin(behind))
        if self.grows or not 0 < at < len(values) - 1 or not 0 < -behind[at] < barrier[at] / 2:
            return None
        if -behind[at] < 1e-9 * min(barrier[at], self.energy):  # rounding, or a table's ringing
            return None
        r, step = np.linspace(self.r[at - 1], self.r[at + 1], 101, retstep=True)
        fine = self.potential(r)
        at = int(np.clip(np.argmin(fine), 1, len(r) - 2))
        curvature = (fine[at - 1] - 2 * fine[at] + fine[at + 1]) / step**2
        return float(r[at]), float(self.limit - fine[at]), max(float(curvature), 0)

    def _collision(self, energy: float, within: float) -> tuple[float, float, float]:
        """The turning point, the least distance that the wave function resolves, and the
        quantum of the highest curvature (or else force) that a pair of that energy meets."""
        r, values = self.r, self.values - self.limit
        allowed = values <= energy
        turning = float(r[np.argmax(allowed)]) if not allowed[0] else 0
        strength = np.abs(values) * r**2 / self.diffusion
        size = max(turning, float(r[np.argmax(strength >= min(1, strength.max()))]))
        met = r[(r >= size) & allowed & (r <= (within or np.inf))]
        met = met if len(met) else np.array([size])
        lower, here, upper = (self.potential(met * factor) for factor in (0.99, 1, 1.01))
        curvature = np.nanmax(np.abs(lower - 2 * here + upper) / (0.01 * met) ** 2)
        force = np.nanmax(np.abs(upper - lower) / (0.02 * met))
        quanta = (2 * self.diffusion * curvature) ** (1 / 2), (self.diffusion * force**2) ** (1 / 3)
        return turning, size, float(quanta[0] if curvature * size > force / 2 else quanta[1])

    def _tunnel(self, energy: float, r: Array, deepest: float) -> float:
        """The first of `r` where a pair of that energy has a weight below e^-deepest, or 0."""
        decay = np.sqrt(np.maximum(self.potential(r) - energy, 0) / self.diffusion)
        exponent = np.cumsum((decay[1:] + decay[:-1]) * np.abs(np.diff(r)))
        beyond = np.flatnonzero(exponent > deepest)
        return float(r[beyond[0] + 1]) if len(beyond) else 0

    def _plunge(self) -> float:
        first, later = self.values[0] - self.limit, self.values[50] - self.limit
        if not first < 1.01 * later < 0:
            return 0
        return float(np.log(first / later) / np.log(self.r[50] / self.r[0]))


def _undefined(r: float) -> ValueError:
    return ValueError(f"it is not a finite number near r = {r:.2g}, where pairs go.")
