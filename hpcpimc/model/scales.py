"""A system's potentials and natural scales, from which defaults and first step sizes follow."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.edges import Edge, Walls
from hpcpimc.model.fields import External, Field, nearest_image
from hpcpimc.model.interaction import Interaction
from hpcpimc.model.trial import Trial

Kinds = tuple[int, int]  # the later kind comes first; one past the last is a centre at the origin
OVERLAP_BATCH = 64  # particles, so that a large system needs little memory


@dataclass(frozen=True)
class Scales:
    counts: tuple[int, ...]  # by kind of particle
    diffusions: tuple[float, ...]  # lambda = hbar^2 / 2m
    dimensions: int
    interactions: dict[Kinds, Interaction]
    omega: float  # of a harmonic trap, or 0
    externals: tuple[External | None, ...]  # by kind: any other that is finite or a wall
    lengths: tuple[float, ...]  # of a periodic box; infinite along an open axis
    edge: Edge | None = None  # an external potential with a jump, whose scales are in `external`
    rotation: float = 0  # a rotor's constant B
    trial: Trial | None = None  # of a ground state
    on_surface: bool = False  # with no box, so that the particles can slide anywhere in x and y

    @cached_property
    def external(self) -> External | None:
        """The scales of the external potentials of all kinds together, and all their fields."""
        own = self.distinct_externals
        if not own or all(each is own[0] for each in self.externals):
            return self.externals[0]
        loose = None in self.externals
        is_held = self.holds_together or self.is_enclosed or not loose
        extents = [each.extent for each in own]
        extents += [math.hypot(*each.centre) + self.confinement_radius for each in own if loose]
        ends = np.array([each.region for each in own])
        return replace(
            max(own, key=lambda each: each.frequency),
            fields=tuple(field for each in own for field in each.fields),
            extent=max(extents),
            confining=is_held and all(each.confining for each in own),
            isotropic=all(each.isotropic for each in own),
            region=tuple(zip(ends[..., 0].min(axis=0), ends[..., 1].max(axis=0), strict=True)),
        )

    @property
    def distinct_externals(self) -> list[External]:
        return list({id(each): each for each in self.externals if each}.values())

    @property
    def periods(self) -> tuple[float, ...]:
        """The sides of a box along its periodic axes."""
        return tuple(filter(math.isfinite, self.lengths))

    @property
    def open_axes(self) -> list[int]:
        """Those along which an external potential must hold the particles."""
        sides = self.lengths or [math.inf] * self.dimensions
        return [2] if self.on_surface else [n for n, side in enumerate(sides) if math.isinf(side)]

    @property
    def container(self) -> tuple[float, ...]:
        """The sides of a periodic or a hard box. They are infinite where it is open."""
        if not isinstance(self.edge, Walls):
            return self.lengths
        return tuple(map(min, self.edge.lengths, self.lengths or self.edge.lengths))

    @property
    def is_enclosed(self) -> bool:
        return math.isfinite(max(self.container, default=math.inf))

    @property
    def thickness(self) -> float:
        """Of a close-packed film or wire."""
        across = self.dimensions - len(self.periods)
        volume = 0.7 * self.particles * self.spacing**self.dimensions
        return float((volume / math.prod(self.periods)) ** (1 / across)) if across else 0

    @property
    def room(self) -> float:
        """How far the particles' own size may push them from a minimum."""
        return max(self.cluster_radius, self.thickness if self.lengths else 0)

    @property
    def particles(self) -> int:
        return sum(self.counts)

    @property
    def diffusion(self) -> float:
        """The lambda of the lightest particle."""
        return max(self.diffusions)

    @property
    def fields(self) -> tuple[Field, ...]:
        return self.external.fields if self.external else ()

    @property
    def centred(self) -> list[Interaction]:
        """The interactions with a fixed centre."""
        return [each for (a, _), each in self.interactions.items() if a == len(self.counts)]

    @property
    def radial(self) -> dict[Kinds, Interaction]:
        """The interactions that depend on the distance alone."""
        return {kinds: each for kinds, each in self.interactions.items() if not each.surface}

    @property
    def has_surface(self) -> bool:
        return any(each.surface for each in self.interactions.values())

    @property
    def external_frequency(self) -> float:
        return self.external.frequency if self.external else self.omega

    @property
    def pair_frequency(self) -> float:
        return self.largest("frequency")

    @property
    def frequency(self) -> float:
        """The highest vibrational quantum of a pair, with the external potential's."""
        return math.hypot(self.pair_frequency, self.external_frequency)

    @property
    def spacing(self) -> float:
        """Neighbours' distance in a cluster, which zero-point motion widens. 0 if ideal."""
        return self.largest("spacing")

    @property
    def has_soft_cores(self) -> bool:
        """Whether there are pairs, and all of them keep apart without a hard or a fixed core."""
        pairs = self.interactions.values()
        soft = all(each.spacing and not each.hard_core for each in pairs)
        return bool(pairs) and soft and not self.centred

    @property
    def cluster_radius(self) -> float:
        """The radius of a close-packed cluster at that spacing. On a surface it is one layer."""
        dimensions = 2 if self.on_surface else self.dimensions
        return float(0.56 * self.spacing * self.particles ** (1 / dimensions))

    @property
    def confinement_radius(self) -> float:
        """Room for the cluster, its surface, and the tail of its wave function."""
        return 1.4 * self.cluster_radius + self.largest("halo")

    @property
    def holds_together(self) -> bool:
        """Whether pair potentials that grow without bound tie every kind to the others."""
        tied = [kinds for kinds, each in self.interactions.items() if math.isfinite(each.reach)]
        reached = set(tied[0]) if tied else set()
        for _ in tied:
            reached |= {kind for kinds in tied if reached & set(kinds) for kind in kinds}
        return reached >= set(range(len(self.counts)))

    @property
    def lets_escape(self) -> bool:
        """Whether there is an external potential that levels off."""
        if self.external:
            return not self.external.confining
        return any(math.isinf(each.reach) for each in self.centred)

    def largest(self, scale: str) -> float:
        return float(max((getattr(each, scale) for each in self.interactions.values()), default=0))

    def first_overlap(
        self, positions: Array, among: Array | None = None
    ) -> tuple[int, int, float] | None:
        """Two particles, of those at [particle, axis], that lie in each other's core.

        One is `among` those, if any are given.
        """
        kinds = np.repeat(np.arange(len(self.counts)), self.counts)
        cores = np.zeros((len(self.counts) + 1,) * 2)
        for (a, b), each in self.interactions.items():
            cores[a, b] = cores[b, a] = each.core
        atoms = np.arange(len(positions)) if among is None else among
        for some in np.array_split(atoms, -(-len(atoms) // OVERLAP_BATCH)):
            r = nearest_image(positions - positions[some, None], self.lengths)
            distances = np.linalg.norm(r, axis=2)
            distances[np.arange(len(some)), some] = np.inf
            for row, other in np.argwhere(distances < cores[kinds[some, None], kinds])[:1]:
                return int(some[row]), int(other), float(distances[row, other])
        return None

    def trap_width(self, temperature: float) -> float:
        """The standard deviation of one coordinate of a lone particle, or 0 with no trap."""
        if not self.omega:
            return self.external.width if self.external else 0
        return math.sqrt(self.diffusion / self.omega / math.tanh(self.omega / (2 * temperature)))

    def thermal_length(self, temperature: float) -> float:
        return math.sqrt(2 * self.diffusion / temperature)
