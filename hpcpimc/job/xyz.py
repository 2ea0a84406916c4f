"""Starting positions from an XYZ file."""

from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.job.quantities import number
from hpcpimc.job.spec import Job
from hpcpimc.job.text import read_text


def read_start(path: Path, job: Job) -> Array:
    """The positions, as [particle, axis], checked against the job. Species come in its order."""
    positions = _read_frame(path, job.system.count)
    dimensions = job.system.dimensions
    if np.any(positions[:, dimensions:]):
        raise InputError(
            f"{path}: the job has {dimensions} dimensions. Set the other columns to 0."
        )
    positions = positions[:, :dimensions]
    if overlap := job.scales.first_overlap(positions):
        first, second, distance = overlap
        raise InputError(
            f"{path}: atoms {first + 1} and {second + 1} overlap, "
            f"{distance:.3g} apart. Check the positions and their unit."
        )
    if not job.system.box and np.any(2 * np.abs(positions) >= (job.scales.container or np.inf)):
        raise InputError(f"{path}: an atom lies outside the walls, whose centre is the origin.")
    if wall := job.system.confinement:
        farthest = np.linalg.norm(positions - positions.mean(axis=0), axis=1).max()
        if farthest > 1.2 * max(wall.radius, job.extent):
            raise InputError(
                f"{path}: an atom lies {farthest:.3g} from the centre, outside the confinement. "
                "Check the unit, or raise system.confinement.radius."
            )
    return positions


def _read_frame(path: Path, count: int) -> Array:
    lines = read_text(path).splitlines()
    if not lines or not lines[0].strip().isdecimal():
        raise InputError(f"{path}, line 1: an XYZ file starts with the number of atoms.")
    atoms = [(place, line) for place, line in enumerate(lines[2:], start=3) if line.strip()]
    if not int(lines[0]) == len(atoms) == count:
        raise InputError(
            f"{path} announces {int(lines[0])} atoms and has {len(atoms)} lines after its title, "
            f"but the job has {count} particles. Give one frame with that many."
        )
    positions = []
    for place, line in atoms:
        try:
            _, x, y, z = line.split()[:4]
            positions.append([number(x), number(y), number(z)])
        except ValueError:
            raise InputError(
                f"{path}, line {place}: expected a name and three numbers, not '{line.strip()}'."
            ) from None
    return np.array(positions)
