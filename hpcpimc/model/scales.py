"""Natural scales of a system, from which defaults and first step sizes follow."""

import math
from dataclasses import dataclass

from hpcpimc.model.potentials.base import Well


@dataclass(frozen=True)
class Scales:
    particles: int
    dimensions: int
    diffusion: float  # lambda = hbar^2 / 2m
    well: Well | None
    omega: float  # of the trap; 0 without one

    @property
    def frequency(self) -> float:
        """The vibrational quantum of a pair at the bottom of its well, with the trap's."""
        curvature = self.well.curvature if self.well else 0
        return math.sqrt(4 * self.diffusion * curvature + self.omega**2)

    @property
    def spacing(self) -> float:
        """Neighbours' distance in a cluster, which zero-point motion widens. 0 if ideal."""
        if not self.well:
            return 0
        return self.well.radius + math.sqrt(self.diffusion / self.well.depth)

    @property
    def cluster_radius(self) -> float:
        """The radius of a close-packed cluster at that spacing."""
        return float(0.56 * self.spacing * self.particles ** (1 / self.dimensions))

    @property
    def confinement_radius(self) -> float:
        """Room for the cluster, its surface, and the tail of its wave function."""
        assert self.well
        tail = math.sqrt(self.diffusion / self.well.depth)
        return 1.4 * self.cluster_radius + 0.7 * self.well.radius + 5 * tail

    def trap_width(self, temperature: float) -> float:
        """The standard deviation of one coordinate of a lone particle in the trap."""
        return math.sqrt(self.diffusion / self.omega / math.tanh(self.omega / (2 * temperature)))

    def thermal_length(self, temperature: float) -> float:
        return math.sqrt(2 * self.diffusion / temperature)
