"""Where a walker starts: on generated points, on given ones, or on the paths of an earlier run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.model import packings
from hpcpimc.model.adsorption import adsorbed_points, follows_potential
from hpcpimc.model.lattices import box_lattice, close_packed

SIDES = ("solid", "liquid")
GENERATED = (*SIDES, "both")
PACKINGS = {"solid": packings.solid, "liquid": packings.heap}
SOLID_SPACING = 0.95  # of the spacing in a liquid
NO_AXES = np.empty((0, 3))


class Configuration(NamedTuple):
    """Paths as [layer, label, ...], in the form of a checkpoint."""

    positions: Array
    links: Array
    images: Array
    axes: Array = NO_AXES  # of a rotor, by layer and once more. With none it points along z.

    @classmethod
    def stored(cls, arrays: Mapping[str, Array]) -> "Configuration":
        """From the names that a checkpoint gives them. It has no images without a box."""
        images = arrays.get("images", np.zeros(arrays["positions"].shape, np.int32))
        return cls(arrays["positions"], arrays["links"], images, arrays.get("axes", NO_AXES))

    @classmethod
    def collapsed(cls, points: Array, layers: int) -> "Configuration":
        """Every bead of a particle lies on its point. The first sweeps unfold the paths."""
        positions = np.tile(points, (layers, 1, 1))
        links = np.tile(np.arange(len(points), dtype=np.intc), (layers, 1))
        return cls(positions, links, np.zeros(positions.shape, np.int32))

    def middle(self) -> "Configuration":
        """Only the middle layer, which suits rings and open paths alike."""
        layer = len(self.links) // 2
        alone = self.collapsed(self.positions[layer], 1)
        return alone._replace(axes=self.axes[[layer, layer]]) if len(self.axes) else alone

    def recut(self, layers: int) -> "Configuration":
        """The same permutation and windings on so many layers, each a copy of an old one.

        Points between the old beads could lie within a hard core, and the old beads do not.
        """
        kept = np.arange(layers + 1) * len(self.links) // layers
        recut = self.collapsed(self.positions[0], layers)
        recut.positions[:] = self.positions[kept[:-1]]
        for layer, labels in enumerate(recut.links):
            turns = np.zeros_like(self.images[0])
            for old in range(kept[layer], kept[layer + 1]):
                labels[:] = self.links[old, labels]
                turns += self.images[(old + 1) % len(self.links), labels]
            recut.images[(layer + 1) % layers, labels] = turns
        return recut._replace(axes=self.axes[kept]) if len(self.axes) else recut


@dataclass(frozen=True)
class EarlierPaths:
    """For each temperature of an earlier run, the last paths of some of its replicas."""

    by_temperature: dict[float, list[Configuration]]

    def nearest(self, temperature: float, replica: int) -> Configuration:
        found = min(self.by_temperature, key=lambda each: abs(np.log(each / temperature)))
        return self.by_temperature[found][replica % len(self.by_temperature[found])]


Start = Array | EarlierPaths | None  # an array holds a point for each particle


def first_paths(
    job: Job, start: Start, replica: int, level: int, random: np.random.Generator
) -> Configuration:
    temperature = job.temperatures[level]
    if isinstance(start, EarlierPaths):
        return start.nearest(temperature, replica).recut(job.path.layers)
    if start is None:
        turn = replica + job.stream + level  # so that even one ladder has both
        side = SIDES[turn % 2] if job.system.start == "both" else job.system.start
        start = generated_points(job, side, temperature, random)
    return Configuration.collapsed(start, job.path.layers)


def generated_points(
    job: Job, side: str | None, temperature: float, random: np.random.Generator
) -> Array:
    """One point for each particle, as [particle, axis]. No two walkers start alike."""
    scales = job.scales
    if not side and follows_potential(scales):
        return adsorbed_points(scales, temperature, random)
    if scales.container:
        sites, _ = box_lattice(scales.particles, scales.container)
        return np.asarray(random.permutation(sites)[: scales.particles])
    if scales.spacing:
        sites = PACKINGS.get(side or "", close_packed)(scales.particles, scales.dimensions, random)
        sites = sites * (scales.spacing * (SOLID_SPACING if side == "solid" else 1))
        # The rarest species, such as a dopant, starts in the middle.
        rarity = np.argsort(np.repeat(scales.counts, scales.counts), kind="stable")
        points = sites[np.argsort(rarity)]
    else:
        width = min(
            filter(None, [scales.trap_width(temperature), scales.largest("size"), job.extent])
        )
        points = random.normal(0, width, (scales.particles, scales.dimensions))
    if job.system.confinement and not scales.largest("hard_core"):
        farthest = np.linalg.norm(points - points.mean(axis=0), axis=1).max()
        points *= job.extent / max(farthest / 0.9, job.extent)
    return points + scales.external.centre if scales.external else points
