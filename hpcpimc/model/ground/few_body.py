"""The problems of two particles and of one, from which a ground state's defaults follow."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.edges import SquareWell, Walls
from hpcpimc.model.fields import External, Field
from hpcpimc.model.ground.problem import End, Problem, tabulated
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.landscape import AXIAL, RADIAL
from hpcpimc.model.scales import Kinds, Scales
from hpcpimc.model.trial import PIECES, Factor, Nodes, Trial

LONE_RANGE = 12  # decay lengths of a lone pair's wave function
WIDENINGS = 4
LOWEST = -1e4  # of the logarithm in a user's formula


@dataclass(frozen=True)
class FewBody:
    """Hardly any particle is further than `extent` from the centre."""

    scales: Scales
    extent: float
    cutoff: float | None

    @cached_property
    def pairs(self) -> dict[Kinds, Problem]:
        """A fixed centre counts as a partner."""
        return {kinds: self._pair(each) for kinds, each in self.scales.interactions.items()}

    @cached_property
    def singles(self) -> list[list[Problem]]:
        """For each kind, one along each axis that is not periodic, or along a radius."""
        scales = self.scales
        single = self._across if scales.lengths or scales.on_surface else self._single
        return [single(*each) for each in zip(scales.diffusions, scales.externals, strict=True)]

    def trial(self, formula: Callable[[Array], Array] | None) -> Trial:
        """A `formula` for the logarithm takes the place of the pairs' own solutions.

        Each particle has many partners, so the tails of their bonds would add up to far too much.
        """
        counts, kinds = (*self.scales.counts, 1), len(self.scales.counts)
        bonds = sum(counts[a] * (counts[b] - (a == b)) / (1 + (a == b)) for a, b in self.pairs)
        factors = {
            (a, b): self._given(formula, each) if formula and a < kinds else each.factor(bonds > 1)
            for (a, b), each in self.pairs.items()
        }
        singles = [
            [each.factor(own=self._own_part(each, external)) for each in problems]
            for problems, external in zip(self.singles, self.scales.externals, strict=True)
        ]
        for kind, own in enumerate(singles):
            if centre := factors.pop((kinds, kind), None):
                own.append(centre)
        power = min(1, (self.scales.particles + 1) / (2 * max(bonds, 1)))
        is_own = formula is None
        return Trial(
            factors, singles, is_own and self._is_smooth(), is_own and self.is_exact, power
        )

    @property
    def is_exact(self) -> bool:
        """Whether the particles do not interact, or are one free pair that is well bound."""
        if not self._is_smooth():
            return False
        return not self.pairs or (self._is_lone_pair and all(map(_fits, self.pairs.values())))

    @property
    def _is_lone_pair(self) -> bool:
        scales = self.scales
        held = scales.lengths or scales.omega or scales.external
        return scales.particles + bool(scales.centred) == 2 and not held

    def _is_smooth(self) -> bool:
        scales = self.scales
        pairs = scales.interactions.values()
        singular = any(each.hard_core or each.plunge or each.spike for each in pairs)
        if singular or scales.edge or scales.centred or scales.has_surface:
            return False
        return all(map(self._separates, scales.distinct_externals))

    def _separates(self, external: External) -> bool:
        """Whether the problems of one particle hold all of that potential."""
        axes, lengths = [field.axis for field in external.fields], self.scales.lengths
        periodic = lengths and any(n != AXIAL and math.isfinite(lengths[n]) for n in axes)
        return not (external.coupled or periodic or (RADIAL in axes and len(axes) > 1))

    def _pair(self, pair: Interaction) -> Problem:
        scales = self.scales
        outer: End = "far"
        if scales.lengths:
            reach, outer = min(scales.lengths) / 2, "flat"
        elif math.isfinite(pair.reach):
            reach = max(pair.fitted_reach, 3 * self.extent)
        elif pair.depth:
            reach = 8 * max(scales.confinement_radius, self.extent / 2)
        else:
            reach, outer = 3 * self.extent, "flat"
        problem = self._pair_within(pair, reach, outer)
        for _ in range(WIDENINGS if self._is_lone_pair and pair.depth else 0):
            if not _fits(problem):
                problem = self._pair_within(pair, 4 * problem.nodes.high, outer)
        return problem

    def _pair_within(self, pair: Interaction, reach: float, outer: End) -> Problem:
        low = pair.hard_core + reach / PIECES**1.5 if pair.hard_core else 0.8 * pair.core
        nodes = Nodes(low - (pair.size or reach) / 4, low, reach)
        potential = partial(pair.tapered, cutoff=self.cutoff)
        ends: tuple[End, End] = ("wall" if pair.hard_core else "flat"), outer
        return Problem(potential, pair.diffusion, nodes, ends, RADIAL, self.scales.dimensions)

    def _given(self, formula: Callable[[Array], Array], problem: Problem) -> Factor:
        points = problem.nodes.points
        values = np.maximum(formula(points), LOWEST)
        if not np.all(values < -LOWEST):
            raise ValueError(
                f"ln f is not finite at r = {points[np.argmin(values < -LOWEST)]:.4g}. "
                "It may only go to minus infinity."
            )
        parts = [(values, np.gradient(values, points)), *[(0 * points, 0 * points)] * 2]
        return tabulated(RADIAL, problem.nodes, slice(None), parts)

    def _across(self, diffusion: float, external: External | None) -> list[Problem]:
        """Those across a film, a pore or a surface."""
        scales = self.scales
        if scales.edge or not external:
            return self._single(diffusion, external)
        if external.fields and external.fields[0].axis == AXIAL:
            nodes = _even(0, 1.2 * external.region[0][1])
            return [Problem(external.fields[0], diffusion, nodes, ("flat", "far"), AXIAL, 2)]
        problems = []
        for axis in scales.open_axes:
            low, high = external.region[axis]
            nodes = _even(1.3 * low - 0.3 * high, 1.3 * high - 0.3 * low)
            along = partial(_along, external, axis)
            problems.append(Problem(along, diffusion, nodes, ("far", "far"), axis))
        return problems

    def _single(self, diffusion: float, external: External | None) -> list[Problem]:
        scales, edge, reach = self.scales, self.scales.edge, 2 * self.extent
        if isinstance(edge, Walls):
            halves = [length / 2 * PIECES / (PIECES + 1) for length in edge.lengths]
            return [
                Problem(np.zeros_like, diffusion, _even(-half, half), ("wall", "wall"), axis)
                for axis, half in enumerate(halves)
                if half < math.inf
            ]
        potential: Callable[[Array], Array]
        if isinstance(edge, SquareWell):
            potential = partial(_step, edge)
        elif scales.omega:
            potential = partial(_parabola, scales.omega**2 / (4 * diffusion))
        elif external:
            potential = partial(_along, external, 0)
        else:
            return []
        line = Problem(potential, diffusion, _even(-reach, reach), ("far", "far"), 0)
        if scales.dimensions == 1:
            return [line]
        if external and not external.isotropic:
            axes = range(scales.dimensions)
            return [replace(line, potential=partial(_along, external, n), axis=n) for n in axes]
        potential = external.fields[0] if external and external.fields else potential
        nodes = _even(0, reach)
        return [Problem(potential, diffusion, nodes, ("flat", "far"), RADIAL, scales.dimensions)]

    def _own_part(
        self, problem: Problem, external: External | None
    ) -> Callable[[Array], Array] | None:
        """On a line through the minimum, the other axes add a constant."""
        if problem.axis < 0 or self.scales.dimensions == 1:
            return None
        fields = external.fields if external else ()
        return partial(_sum, [each for each in fields if each.axis == problem.axis])


def _along(external: External, axis: int, c: Array) -> Array:
    """The potential on the line through its minimum, without any corrugation."""
    points = np.tile(external.centre, (len(c), 1))
    points[:, axis] = c
    return (replace(external, coupled=None) if external.fields else external).at(points)


def _fits(pair: Problem) -> bool:
    return pair.binding > pair.diffusion * (LONE_RANGE / pair.nodes.high) ** 2


def _even(low: float, high: float) -> Nodes:
    return Nodes(low - 100 * (high - low), low, high)


def _step(well: SquareWell, c: Array) -> Array:
    return np.where(np.abs(c) < well.radius, -well.depth, 0)


def _parabola(stiffness: float, c: Array) -> Array:
    return np.asarray(stiffness * c**2)


def _sum(fields: list[Field], c: Array) -> Array:
    return np.asarray(sum((field(c) for field in fields), 0 * c))
