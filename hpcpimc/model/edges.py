"""External potentials with a jump. The kernels give them actions of links, and fit nothing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hpcpimc.model.citation import Citation
from hpcpimc.model.fields import External
from hpcpimc.model.potentials.base import NOT_PERIODIC, Energy, Length, Lengths, Potential


@dataclass(frozen=True)
class Walls(Potential):
    """A hard box about the origin. In a box with open axes, it closes those alone."""

    citation = Citation("hard walls")
    lengths: Lengths

    def within(self, dimensions: int, sides: Sequence[float]) -> "Walls":
        if len(self.lengths) not in (1, dimensions):
            raise ValueError(f"give {dimensions} lengths, or one for all.")
        if sides and math.inf not in sides:
            raise ValueError(NOT_PERIODIC)
        lengths = tuple(self.lengths) * (dimensions // len(self.lengths))
        sides = sides or [math.inf] * dimensions
        pairs = zip(lengths, sides, strict=True)
        return Walls(tuple(own if side == math.inf else math.inf for own, side in pairs))

    def scales(self, dimensions: int, diffusion: float) -> External:
        shortest = min(self.lengths)
        return External(
            fields=(),
            frequency=diffusion * (math.pi / shortest) ** 2,
            centre=(0.0,) * dimensions,
            width=shortest / 5,
            extent=math.hypot(*filter(math.isfinite, self.lengths)) / 2,
            confining=True,
            isotropic=dimensions == 1,
            region=tuple((-side / 2, side / 2) for side in self.lengths),
        )


@dataclass(frozen=True)
class SquareWell(Potential):
    """-depth within `radius` of the origin, and 0 outside."""

    citation = Citation("a square-well potential")
    box_refusal = "a step is not available in a periodic box. Round it off in a formula."
    depth: Energy
    width: Length

    @property
    def radius(self) -> float:
        return self.width / 2

    def within(self, dimensions: int, sides: Sequence[float]) -> "SquareWell":
        return self

    def scales(self, dimensions: int, diffusion: float) -> External:
        binding = self.binding_energy(dimensions, diffusion)
        tail = math.sqrt(diffusion / binding)
        return External(
            fields=(),
            frequency=min(self.depth, 3 * (self.depth - binding) / dimensions),
            centre=(0.0,) * dimensions,
            width=(self.radius + tail) / 2.5,
            extent=self.radius + 7 * tail,
            confining=False,
            isotropic=True,
        )

    def least_rate(self, diffusion: float) -> float:
        """The 1 / tau at which the cumulants of a link are few, and it is short beside the well."""
        return max(4 * self.depth, 32 * diffusion / self.radius**2)

    def binding_energy(self, dimensions: int, diffusion: float) -> float:
        """It is good to a percent or so: the ground state's logarithmic slopes meet at the edge."""
        from scipy.special import jv, kve

        order, strength = dimensions / 2 - 1, self.radius * math.sqrt(self.depth / diffusion)
        first_node = (math.pi / 2, 2.4048, math.pi)[dimensions - 1]
        inside = min(strength, first_node) * np.cos(np.geomspace(1.57, 1e-3, 2000))
        outside = np.sqrt(strength**2 - inside**2)
        falling = inside * jv(order + 1, inside) / jv(order, inside)
        matched = falling >= outside * kve(order + 1, outside) / kve(order, outside)
        if not matched.any() and strength < first_node:
            raise ValueError("this well is too weak to hold a particle. Deepen or widen it.")
        at = int(np.argmax(matched)) if matched.any() else -1
        return float(diffusion * (outside[at] / self.radius) ** 2)


Edge = Walls | SquareWell
