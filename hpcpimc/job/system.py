"""The `system` of a job: its particles, their potentials, and what holds them."""

import math
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any

from hpcpimc.model.registry import SHEETS, SURFACES
from hpcpimc.model.rotor.free import Rotor
from hpcpimc.model.scales import Kinds


@dataclass(frozen=True)
class Particles:
    species: str
    count: int
    statistics: str
    mass: float
    rotor: Rotor | None = None

    @property
    def exchanges(self) -> bool:
        return self.statistics != "boltzmann" and self.count > 1


@dataclass(frozen=True)
class Box:
    lengths: tuple[float, ...]
    cutoff: float
    tail_correction: bool
    open_axes: tuple[int, ...] = ()

    @property
    def sides(self) -> tuple[float, ...]:
        """They are infinite along an open axis."""
        return tuple(math.inf if n in self.open_axes else x for n, x in enumerate(self.lengths))

    @property
    def periodic_axes(self) -> list[int]:
        return [n for n in range(len(self.lengths)) if n not in self.open_axes]

    @property
    def volume(self) -> float:
        """Along the periodic axes: the area of a film, or the length of a wire."""
        return math.prod(filter(math.isfinite, self.sides))

    def to_keys(self) -> dict[str, Any]:
        keys = {key: value for key, value in vars(self).items() if key != "open_axes"}
        periodic = ["xyz"[n] for n in self.periodic_axes]
        return keys | ({"periodic": periodic} if self.open_axes else {})


@dataclass(frozen=True)
class Confinement:
    radius: float
    strength: float
    power: int


@dataclass(frozen=True)
class ThreeBody:
    type: str
    strength: float


@dataclass(frozen=True)
class System:
    dimensions: int
    particles: tuple[Particles, ...]
    pair_potentials: dict[Kinds, dict[str, Any]]  # of the pairs that interact
    external_potential: dict[str, Any] | None
    confinement: Confinement | None
    box: Box | None
    start: str | None
    three_body: ThreeBody | None = None
    # By kind, where they take the place of the `external_potential`.
    external_potentials: dict[int, dict[str, Any] | None] = field(default_factory=dict)

    @property
    def externals(self) -> list[dict[str, Any] | None]:
        """The external potential of each kind."""
        kinds = range(len(self.particles))
        return [self.external_potentials.get(kind, self.external_potential) for kind in kinds]

    def potential_of(self, kinds: Kinds) -> dict[str, Any]:
        """Between two kinds, or between a fixed centre and one."""
        described = self.pair_potentials.get(kinds) or self.externals[kinds[1]]
        assert described
        return described

    @property
    def on_surface(self) -> bool:
        """Whether it is a cluster that can slide anywhere over a surface."""
        felt = [each["type"] in SHEETS for each in self.externals if each]
        return not self.box and bool(felt) and all(felt)

    @property
    def is_film(self) -> bool:
        """Whether its box has open axes. A wire counts too."""
        return bool(self.box and self.box.open_axes)

    @property
    def is_bulk(self) -> bool:
        """Whether it has a box that is periodic along every axis."""
        return bool(self.box and not self.box.open_axes)

    @property
    def loose_axes(self) -> int:
        """How many axes, from x on, nothing holds a cluster's centre of mass along."""
        return self.dimensions if self.free else 2 * self.on_surface

    @property
    def count(self) -> int:
        return sum(group.count for group in self.particles)

    @property
    def exchanges(self) -> bool:
        return any(group.exchanges for group in self.particles)

    @property
    def fermions(self) -> list[int]:
        """The kinds whose permutations have a sign."""
        groups = enumerate(self.particles)
        return [kind for kind, each in groups if each.exchanges and each.statistics == "fermi"]

    @property
    def rotor(self) -> Rotor | None:
        return next((group.rotor for group in self.particles if group.rotor), None)

    def rotor_among(self, kinds: Kinds) -> Rotor | None:
        return self.particles[kinds[0]].rotor or self.particles[kinds[1]].rotor

    @property
    def rotor_kind(self) -> int:
        return next(kind for kind, group in enumerate(self.particles) if group.rotor)

    @property
    def has_sign(self) -> bool:
        """Whether some paths have a negative weight."""
        return bool(self.fermions or (self.rotor and self.rotor.levels == "odd"))

    @property
    def free(self) -> bool:
        """Whether it is a cluster whose centre of mass nothing holds."""
        return not (any(self.externals) or self.box)

    @property
    def alone(self) -> bool:
        return bool(self.loose_axes) and self.count == 1

    @property
    def volume(self) -> float:
        """The box's volume, and 1 without a box."""
        return self.box.volume if self.box else 1

    @property
    def cutoff(self) -> float | None:
        return self.box.cutoff if self.box else None

    @property
    def labels(self) -> list[range]:
        """The labels of each kind of particle."""
        ends = accumulate((group.count for group in self.particles), initial=0)
        return [range(first, end) for first, end in pairwise(ends)]

    @property
    def suffixes(self) -> list[str]:
        """What marks a move or an observable as that of each kind. A pure system has no marks."""
        return [f".{group.species}" * (len(self.particles) > 1) for group in self.particles]

    def to_keys(self) -> dict[str, Any]:
        names = [group.species for group in self.particles]
        pairs = [
            {"between": [first, second], "potential": self.pair_potentials.get((a, b), "none")}
            for a, second in enumerate(names)
            for b, first in enumerate(names[: a + 1])
            if a != b or len(names) == 1 or self.particles[a].count > 1
        ]
        potentials = {"pair_potential": pairs[0]["potential"]}
        # A molecule on its built-in surface would rotate, unless it is told not to.
        on_surface = any(each["type"] in SURFACES for each in self.pair_potentials.values())
        particles = [
            {key: value or "none" for key, value in vars(group).items() if value or on_surface}
            for group in self.particles
        ]
        system = {
            "dimensions": self.dimensions,
            "particles": particles,
            **({"pair_potentials": pairs} if len(names) > 1 else potentials),
            **{k: getattr(self, k) or "none" for k in ("external_potential", "confinement")},
            "box": self.box.to_keys() if self.box else "none",
        }
        if own := sorted(self.external_potentials.items()):
            system["external_potentials"] = [
                {"on": names[kind], "potential": each or "none"} for kind, each in own
            ]
        return system | {k: each for k in ("start", "three_body") if (each := getattr(self, k))}
