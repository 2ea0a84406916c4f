"""A cylindrical pore through a solid of Lennard-Jones atoms."""

from dataclasses import dataclass, replace

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.model.citation import Citation
from hpcpimc.model.external.separable import fit_external
from hpcpimc.model.external.substrate import Substrate
from hpcpimc.model.fields import External, Setting
from hpcpimc.model.landscape import AXIAL
from hpcpimc.model.potentials.base import Density, Energy, Length

ANGLES = np.pi * (np.arange(96) + 0.5) / 96


@dataclass(frozen=True)
class Cylinder(Substrate):
    citation, along = Citation("a cylindrical pore in a Lennard-Jones continuum"), "z"
    radius: Length
    density: Density
    epsilon: Energy
    sigma: Length

    def __call__(self, r: Array) -> Array:
        """At a distance r from the axis.

        Each direction across the pore meets the wall at some distance s. The integrals along the
        pore and beyond s are elementary, which leaves the one over directions.
        """
        inside, total = np.minimum(np.abs(r), self.radius * (1 - 1e-9)), np.zeros(np.shape(r))
        for angle in ANGLES:
            s = np.sqrt(self.radius**2 - (inside * np.sin(angle)) ** 2) - inside * np.cos(angle)
            cube = (self.sigma / s) ** 3
            total += 7 / 256 * cube**3 - cube / 8
        strength = 8 * np.pi**2 * self.epsilon * self.density * self.sigma**3 / len(ANGLES)
        return np.where(np.abs(r) < self.radius, strength * total, np.inf)

    def _fitted(self, setting: Setting) -> External:
        disc = fit_external(self, setting._replace(dimensions=2, lengths=()))
        half, wall = setting.halves[2], min(disc.region[0][1], self.radius)
        return replace(
            disc,
            fields=tuple(replace(each, axis=AXIAL) for each in disc.fields),
            centre=(*disc.centre, 0.0),
            extent=self.radius,
            confining=True,
            isotropic=False,
            region=((-wall, wall), (-wall, wall), (-half, half)),
        )
