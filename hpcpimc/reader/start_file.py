"""Starting positions from a structure file, in the job's units and its order of species."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.job.species import SPECIES, find_species
from hpcpimc.job.system import Particles
from hpcpimc.model.edges import Walls
from hpcpimc.model.fields import nearest_image
from hpcpimc.observables.states import packs_freely
from hpcpimc.reader.files.folder import Folder
from hpcpimc.reader.files.frame import Frame
from hpcpimc.reader.files.stated_units import MODEL_UNITS
from hpcpimc.reader.files.structures import read_structure
from hpcpimc.reader.quantities import unit_size

# The symbols that stand for a species, besides that of its element.
SYMBOLS = {"D2": "D"}
WALL = 300  # a height of the external potential, in its quanta


def read_start(path: Path, job: Job, folder: Folder) -> Array:
    """The positions, as [particle, axis], checked against the job."""
    frame = read_structure(path, job.system.count)
    size, unit = _unit(path, frame, job)
    order = np.argsort(_kinds(path, frame, job, folder), kind="stable")
    positions = _checked(path, size * frame.positions[order], order, job)
    sorted_here = ["sorted by species"] * bool(np.any(np.diff(order) < 0))
    said = ", ".join([f"{len(order)} atoms", unit, *frame.choices, *sorted_here])
    folder.notes.append(f"Read {job.system.start}: {said}")
    hinted = [each for each in frame.hinted if each != "angstrom"]
    if hinted and job.units == "physical" and not frame.unit:
        folder.warnings.append(
            f"{path} names {hinted[0]}, but not clearly as the unit of its positions. They are "
            f"read in angstrom. If that is wrong, write `units: {hinted[0]}` in its title."
        )
    if frame.sides is not None and (box := job.system.box):
        sides, periods = size * frame.sides[box.periodic_axes], job.scales.periods
        if not np.allclose(sides, periods, rtol=1e-3):
            cell, own = (" x ".join(f"{x:.5g}" for x in each) for each in (sides, periods))
            folder.warnings.append(
                f"{path} has a cell of {cell}, but the job's box is {own}. The run uses the "
                "job's, and does not scale the positions."
            )
    return positions


def _unit(path: Path, frame: Frame, job: Job) -> tuple[float, str]:
    """Its size, and its name for the log."""
    if job.units != "physical":
        return 1, "in the job's reduced unit" + f", taken to be {frame.unit}" * bool(frame.unit)
    if frame.unit in MODEL_UNITS:
        raise InputError(
            f"{path} gives lengths in units of {frame.unit}, but the job has physical units. "
            "Convert them to angstrom."
        )
    if frame.unit in (None, "angstrom"):
        return 1, "in angstrom" + " (the job's unit, as none is named)" * (not frame.unit)
    return unit_size(str(frame.unit), "length", physical=True), f"in {frame.unit}"


def _kinds(path: Path, frame: Frame, job: Job, folder: Folder) -> Array:
    """Each atom's species. Those whose names do not tell take the places that remain, in order."""
    groups, names = job.system.particles, _without_numbering(frame.names, job)
    choices = [_choices(name, groups) for name in names]
    if frame.masses is not None:
        choices = _by_mass(choices, frame.masses, groups)
    kinds = np.array([each[0] if len(each) == 1 else -1 for each in choices])
    room = np.array(job.scales.counts) - np.bincount(kinds[kinds >= 0], minlength=len(groups))
    listed = ", ".join(f"{count} {name}" for name, count in Counter(names).items())
    wanted = ", ".join(f"{each.count} {each.species}" for each in groups)
    both = f"{path} has {listed}, but the job has {wanted}."
    foreign = [n for n, each in zip(names, choices, strict=True) if not each and _is_species(n)]
    if len(groups) == 1 == len(set(names)):  # a geometry that is borrowed from another substance
        if foreign and find_species(groups[0].species):
            folder.warnings.append(f"{both} Only its positions are used.")
        return np.zeros(len(names), int)
    untold = np.flatnonzero(kinds < 0)
    if room.min() >= 0 and not (foreign and 0 < len(untold) < len(names)):
        kinds[untold] = np.repeat(np.arange(len(groups)), room)
        meanings = {(names[at], kinds[at]) for at in untold}
        clear = len(dict(meanings)) in (1, len(meanings))  # one name for all, or one species each
        if clear and all(kinds[at] in choices[at] for at in untold if choices[at]):
            return kinds
    raise InputError(f"{both} Name each atom after its species in the job.")


def _without_numbering(names: list[str], job: Job) -> list[str]:
    """He1, He2, He3 and so on are not isotopes."""
    numbered = len(set(names)) == len(names) > len(job.system.particles)
    return [re.sub(r"[_-]?\d+$", "", name) for name in names] if numbered else names


def _choices(name: str, groups: tuple[Particles, ...]) -> list[int]:
    """The kinds that the name may stand for."""
    known = find_species(name)
    own = ["_".join(group.species.split()) for group in groups]
    for wanted, among in ((name, own), (name.lower(), [each.lower() for each in own])):
        if wanted in among:
            return [among.index(wanted)]
    species = [find_species(each) for each in own]
    return [
        kind
        for kind, each in enumerate(species)
        if each and (each == known or name.title() in (each.element, SYMBOLS.get(each.name)))
    ]


def _by_mass(
    choices: list[list[int]], masses: Array, groups: tuple[Particles, ...]
) -> list[list[int]]:
    """Masses tell isotopes apart, provided that they are those of the job."""
    narrowed = [
        [k for k in kinds or range(len(groups)) if abs(mass / groups[k].mass - 1) < 0.004]
        for kinds, mass in zip(choices, masses, strict=True)
    ]
    return narrowed if all(narrowed) else choices


def _is_species(name: str) -> bool:
    symbols = {*SYMBOLS.values(), *(each.element for each in SPECIES)}
    return bool(find_species(name)) or name.title() in symbols


def _checked(path: Path, positions: Array, order: Array, job: Job) -> Array:
    """`order` holds each particle's place in the file."""
    dimensions = job.system.dimensions
    if np.any(positions[:, dimensions:]):
        raise InputError(
            f"{path}: the job has {dimensions} dimensions. Set the other columns to 0."
        )
    positions = positions[:, :dimensions]
    if overlap := job.scales.first_overlap(positions):
        (first, second), distance = sorted(order[list(overlap[:2])]), overlap[2]
        raise InputError(
            f"{path}: atoms {first + 1} and {second + 1} overlap, "
            f"{distance:.3g} apart. Check the positions and their unit."
        )
    edge = job.scales.edge
    if isinstance(edge, Walls) and np.any(2 * np.abs(positions) >= edge.lengths):
        raise InputError(f"{path}: an atom lies outside the walls, whose centre is the origin.")
    _check_substrate(path, positions, order, job)
    if (wall := job.system.confinement) and not job.lid:
        farthest = np.linalg.norm(positions - positions.mean(axis=0), axis=1).max()
        if farthest > 1.2 * max(wall.radius, job.extent):
            raise InputError(
                f"{path}: an atom lies {farthest:.3g} from the centre, outside the confinement. "
                "Check the unit, or raise system.confinement.radius."
            )
    return positions


def _check_substrate(path: Path, positions: Array, order: Array, job: Job) -> None:
    """An atom within a wall, or on its far side, might never come out."""
    if packs_freely(job) or not job.scales.open_axes:
        return
    for external, labels in zip(job.scales.externals, job.system.labels, strict=True):
        if external:
            points = nearest_image(
                np.vstack([positions[labels], external.centre]), job.scales.lengths
            )
            *values, bottom = external.at(points)
            if not np.max(values) - bottom < WALL * (external.frequency + job.temperatures[-1]):
                raise InputError(
                    f"{path}: atom {order[labels[np.argmax(values)]] + 1} lies within a wall of "
                    "the external potential. Check the positions, their origin and their unit."
                )
