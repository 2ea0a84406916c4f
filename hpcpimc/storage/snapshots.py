"""The paths of a checkpoint as extended XYZ."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.job.species import find_species
from hpcpimc.model.fields import nearest_image

PROPERTIES = "species:S:1:pos:R:3:name:S:1:particle:I:1:layer:I:1:cycle:I:1:cycle_length:I:1"


def snapshots(job: Job, sweep: int, walkers: Mapping[str, Array]) -> str:
    """One frame for each temperature of the first replica, with an atom for each bead."""
    ladder = np.argsort(walkers["level"][: len(job.temperatures)])
    lines = []
    for temperature, row in zip(job.stated_temperatures, ladder, strict=True):
        lines.append(f"{job.system.count * job.path.layers}")
        lines.append(
            f"{_cell(job)} Properties={PROPERTIES} temperature={temperature} sweep={sweep}"
        )
        lines += _beads(job, walkers["positions"][row], walkers["links"][row])
    return "\n".join(lines) + "\n"


def _cell(job: Job) -> str:
    box = job.system.box
    lengths, axes = (box.lengths, box.periodic_axes) if box else ((), [])
    periodic = f'pbc="{" ".join("TF"[axis not in axes] for axis in range(3))}"'
    lattice = np.diag([*lengths, *[0] * (3 - len(lengths))]).ravel()
    return f'Lattice="{" ".join(f"{x:.10g}" for x in lattice)}" {periodic}' if lengths else periodic


def follow_paths(job: Job, positions: Array, links: Array) -> tuple[Array, Array]:
    """The beads as [particle, layer, axis], and each particle's cycle, named after its first.

    Path n ends on the start of the next of its cycle, which is appended as one more layer. A free
    cluster is centred, and beads lie within the box. An open path repeats its last bead instead.
    """
    if job.system.box:
        positions = nearest_image(positions, job.scales.lengths)
    elif job.system.free:
        masses = np.repeat(1 / np.array(job.scales.diffusions), job.scales.counts)
        positions = positions - np.average(positions.mean(axis=0), axis=0, weights=masses)
    labels = [np.arange(job.system.count)]
    for layer in links:
        labels.append(layer[labels[-1]])
    if job.is_ground_state:
        layers = np.minimum(np.arange(len(labels)), len(links) - 1)
        return positions[layers, np.transpose(labels)[:, layers]], labels[0]
    cycles, ahead = labels[0], labels[-1]
    for _ in range(job.system.count.bit_length()):
        cycles, ahead = np.minimum(cycles, cycles[ahead]), ahead[ahead]
    return positions[np.arange(len(labels)) % len(links), np.transpose(labels)], cycles


def _beads(job: Job, positions: Array, links: Array) -> Iterator[str]:
    """Each particle's beads in the order of time. A bulk box's corner is the origin."""
    paths, cycles = follow_paths(job, positions, links)
    paths = paths[:, :-1] + (np.array(job.scales.lengths) / 2 if job.system.is_bulk else 0)
    paths = np.pad(paths, [(0, 0), (0, 0), (0, 3 - job.system.dimensions)])
    lengths = np.bincount(cycles)
    for group, own in zip(job.system.particles, job.system.labels, strict=True):
        known = find_species(group.species)
        element, name = known.element if known else "X", "_".join(group.species.split()) or "X"
        for particle in own:
            cycle = f"{cycles[particle]} {lengths[cycles[particle]]}"
            for layer, (x, y, z) in enumerate(paths[particle]):
                yield f"{element} {x:.7g} {y:.7g} {z:.7g} {name} {particle} {layer} {cycle}"
