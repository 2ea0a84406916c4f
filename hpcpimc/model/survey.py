"""The shape and the scales of any pair potential, found by looking at its values."""

import math

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.potentials.base import PairPotential
from hpcpimc.model.potentials.simple import HardSphere

RADII = np.geomspace(1e-6, 1e6, 6001)
DECADE = 500  # of RADII
# An energy in units of the temperature, and how deep a pair then tunnels, as -ln(weight).
RARE = 5, 8
NEVER = 25, 20
IMPENETRABLE = 1000, 100
LEAST_BARRIER = 100  # times the depth of the well, however cold and heavy the pair is


def survey(
    potential: PairPotential, diffusion: float, energy: float, room: float = 0, pressed: float = 0
) -> Interaction:
    """Raises ValueError if nothing can sample the potential.

    `energy` is the highest temperature, or the trap's quantum if that is higher. A box or trap
    leaves each particle `room`, and holds neighbours no further apart than `pressed`.
    """
    if isinstance(potential, HardSphere):
        a = potential.diameter
        gap = max(room - a, a / 2)  # three bodies must seldom meet within one link
        frequency = 7 * diffusion / gap**2
        return Interaction(potential, diffusion, a, 0, frequency, 1.2 * a, 0, a, np.inf, a, a)
    with np.errstate(all="ignore"):
        return _Survey(potential, diffusion, energy, pressed).interaction(room)


def climb(potential: PairPotential, inwards: Array, height: float) -> float:
    """The first of those distances at which it has that height, or turns over. Else 0."""
    with np.errstate(all="ignore"):
        values = potential(inwards)
    level = np.isclose(values[1:], values[:-1], rtol=1e-9, atol=0)
    rises = np.isfinite(values[1:]) & ((values[1:] > values[:-1]) | level)
    ends = np.flatnonzero((values[:-1] >= height) | ~rises)
    return float(inwards[ends[0]]) if len(ends) else 0


class _Survey:
    """A potential on twelve decades of distance, less what lies behind an impenetrable barrier:
    there a formula may overflow, turn over, or be all rounding noise."""

    def __init__(
        self, potential: PairPotential, diffusion: float, energy: float, pressed: float
    ) -> None:
        self.potential, self.diffusion, self.energy = potential, diffusion, energy
        self.pressed = pressed
        values = potential(RADII)
        known = np.flatnonzero(np.isfinite(values))
        if len(known) <= DECADE:
            raise _undefined(RADII[known[-1]] if len(known) else 1)
        last = values[known[-1]]
        rise = last - values[known[-1] - DECADE]
        self.grows = bool(rise > 0.1 * abs(last) and last > 100 * energy)
        level = abs(rise) < 0.1 * abs(last) + 1e-3 * energy
        if known[-1] < len(RADII) - 1 and not (self.grows or level):
            raise _undefined(RADII[known[-1]])
        if not (self.grows or level or abs(last) < abs(last - rise)):
            raise ValueError(
                "at large r it must level off, or else rise as a power of r. "
                "Make it constant beyond the size of the system."
            )
        # The zero of energy: the value far away, or else about that of the ground state.
        lowest = np.nanmin(values + diffusion / (4 * RADII**2))
        self.limit = float(lowest if self.grows else last)
        # Pressed neighbours have this energy, and those that are pressed hardest have `strain`.
        usual, most = potential(pressed * np.array([1, 0.7])) - self.limit if pressed else (0, 0)
        self.push = float(usual) if usual > 0 and not self.grows else 0
        self.strain = max(float(most), self.push) if self.push else 0

        outermost = np.flatnonzero(values <= self.limit + energy + self.push)
        inwards = RADII[outermost[-1] :: -1] if len(outermost) else RADII[:0]
        self.barrier = self._tunnel(inwards, 10 * self.strain, *IMPENETRABLE)
        if self.barrier:
            depth = max(0, self.limit - np.nanmin(values[self.barrier <= RADII]))
            height = self.limit + LEAST_BARRIER * depth
            self.barrier = climb(potential, inwards[inwards <= self.barrier], height)
        known = known[RADII[known] >= self.barrier]
        if len(gaps := known[:-1][np.diff(known) > 1]):
            raise _undefined(RADII[gaps[0] + 1])
        self.r, self.values = RADII[known], values[known] - self.limit

    def interaction(self, room: float) -> Interaction:
        if well := self._well():
            size, depth, curvature = well
            frequency = math.sqrt(2 * self.diffusion * curvature)
            if self.push or self.energy > depth:  # collisions then probe the core, not the well
                energy = max(self.energy - depth, 0) + self.push
                frequency = max(frequency, self._collision(energy, size)[2])
            width = min(size, math.sqrt(self.diffusion / (2 * depth)))
            spacing, halo, start, floor = size + width, 0.7 * size + 5 * width, size, self.strain
        else:
            energy = self.energy + self.push + (self.diffusion / room**2 if room else 0)
            frequency = 0.0
            for _ in range(4 if self.grows else 1):  # a bound pair's zero-point motion adds to it
                spacing, size, frequency = self._collision(energy + frequency / 2, np.inf)
            depth = 0 if self.grows else max(0.0, -float(np.interp(size, self.r, self.values)))
            halo = 10 * (size + self.diffusion / (depth * size)) if depth else 0
            start = float(self.r[np.argmin(self.values)]) if self.grows else size
            floor = self.strain + frequency
        inwards, outwards = self.r[self.r <= start][::-1], self.r[self.r >= start]
        core = self._tunnel(inwards, floor, *NEVER) or self.barrier
        if not core and self.r[0] > max(1e-3 * size, RADII[0]):
            raise _undefined(self.r[0])
        return Interaction(
            potential=self.potential,
            diffusion=self.diffusion,
            size=size,
            depth=depth,
            frequency=frequency,
            spacing=min(spacing, self.pressed) if self.push else spacing,
            halo=halo,
            core=core,
            reach=(self.grows and self._tunnel(outwards, floor, *NEVER)) or np.inf,
            nearest=self._tunnel(inwards, floor, *RARE),
            push=self.push,
            strain=floor,
            plunge=0 if core else self._divergence(-1),
            spike=0 if core else self._divergence(1),
        )

    def _well(self) -> tuple[float, float, float] | None:
        """The radius, depth and curvature of the lowest minimum behind a repulsive core."""
        barrier = np.maximum.accumulate(self.values)
        behind = np.where((barrier > 0) & (self.values < 0), self.values, 0)
        at = int(np.argmin(behind))
        if self.grows or not 0 < at < len(behind) - 1 or not 0 < -behind[at] < barrier[at] / 2:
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
        r, allowed = self.r, self.values <= energy
        turning = float(r[np.argmax(allowed)]) if not allowed[0] else 0
        strength = np.abs(self.values) * r**2 / self.diffusion
        size = max(turning, float(r[np.argmax(strength >= min(1, 0.999 * strength.max()))]))
        met = r[(r >= size) & allowed & (r <= within)]
        met = met if len(met) else np.array([size])
        lower, here, upper = (self.potential(met * factor) for factor in (0.99, 1, 1.01))
        curvature = np.nanmax(np.abs(lower - 2 * here + upper) / (0.01 * met) ** 2)
        force = np.nanmax(np.abs(upper - lower) / (0.02 * met))
        if curvature * size > force / 2:
            return turning, size, math.sqrt(2 * self.diffusion * curvature)
        return turning, size, float(self.diffusion * force**2) ** (1 / 3)

    def _tunnel(self, r: Array, floor: float, temperatures: float, deepest: float) -> float:
        """The first of `r` where a pair of that energy has a weight below e^-deepest, or 0."""
        excess = self.potential(r) - self.limit - floor - temperatures * self.energy
        decay = np.sqrt(np.maximum(excess, 0) / self.diffusion)
        exponent = np.cumsum((decay[1:] + decay[:-1]) * np.abs(np.diff(r)))
        beyond = np.flatnonzero(exponent > deepest)
        return float(r[beyond[0] + 1]) if len(beyond) else 0

    def _divergence(self, sign: int) -> float:
        """The power of 1 / r with which it goes to infinity of that sign at r = 0, or 0."""
        first, later = sign * self.values[[0, 50]]
        if not first > 1.01 * later > 0:
            return 0
        return float(np.log(first / later) / np.log(self.r[50] / self.r[0]))


def _undefined(r: float) -> ValueError:
    return ValueError(f"it is not a finite number near r = {r:.2g}, where pairs go.")
