"""Starting positions from an XYZ file."""

import re
from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.reader.files.columns import (
    NUMBER,
    Line,
    bad_line,
    cells_of,
    read_lines,
    read_numbers,
    separator_of,
)


def read_start(path: Path, job: Job) -> Array:
    """The positions, as [particle, axis], checked against the job. Species come in its order."""
    positions = read_frame(path, job.system.count)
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


def read_frame(path: Path, count: int) -> Array:
    """Titles and headings may stand anywhere before the atoms, and the count may be missing."""
    lines, announced = read_lines(path), None
    for at, (place, text) in enumerate(lines):
        if _is_atom((place, text)):
            break
        if match := re.fullmatch(r'[,;"\s]*([0-9]{1,9})[,;"\s]*', text):
            announced, lines = int(match[1]), lines[at + 1 :]
            if lines and lines[0][0] == place + 1:
                lines = _without_title(path, lines, announced)
            break
    start = next((at for at, line in enumerate(lines) if _is_atom(line)), len(lines))
    atoms = lines[start:]
    if not atoms:
        raise InputError(f"{path} has no atoms. Give a line for each: a name and three numbers.")
    if wrong := next((line for line in atoms[:count] if not _is_atom(line)), None):
        raise bad_line(path, wrong, "is not an atom: expected a name and three numbers.")
    if len(atoms) < count and start and re.search(r"\d", lines[start - 1][1]):
        raise bad_line(path, lines[start - 1], "is not an atom, and so the file has too few.")
    if len(atoms) != count or announced not in (None, count):
        claim = "" if announced is None else f"announces {announced} atoms and "
        raise InputError(
            f"{path} {claim}has {len(atoms)} lines of atoms, from line {atoms[0][0]}, but the job "
            f"has {count} particles. Give one frame with that many."
        )
    rows = [_cells(text) for _, text in atoms]
    for line, row in zip(atoms, rows, strict=True):
        if len(row) != len(rows[0]):
            raise bad_line(
                path, line, f"has {len(row)} columns, and the first atom {len(rows[0])}."
            )
        if len(row) > 4 and separator_of(line[1]) == "," and "." not in line[1]:
            raise bad_line(path, line, "may have decimal commas. Use decimal points.")
    if not _columns_are_clear(rows):
        raise bad_line(path, atoms[0], "is ambiguous: keep only a name, and then x, y and z.")
    return np.array(read_numbers(path, atoms, [row[:4][-3:] for row in rows]))


def _without_title(path: Path, lines: list[Line], count: int) -> list[Line]:
    """The line after the count is a title, unless it is an atom like the others."""
    if not _is_atom(lines[0]):
        return lines[1:]
    names = [_cells(text)[0] for _, text in lines]
    alike, needed = names[0] in names[1:], len(lines) == count
    if len(lines) >= count > 1 and alike != needed:
        raise bad_line(
            path, lines[0], "may be the title or an atom. Check the count and the title."
        )
    return lines if len(lines) <= count else lines[1:]


def _columns_are_clear(rows: list[list[str]]) -> bool:
    """A charge or an index may come before x, and a mass after z."""

    def is_whole(column: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, row[column]) for row in rows)

    width = len(rows[0])
    if NUMBER.fullmatch(rows[0][0].replace(",", ".")):
        return width == 3 or (width == 4 and is_whole(0, "[1-9][0-9]*"))
    return width != 5 or not is_whole(1, r"-?[0-9]+(?:[.,]0*)?")


def _cells(text: str) -> list[str]:
    """A space may follow the name, whatever parts the numbers."""
    name, *numbers = cells_of(text, separator_of(text))
    *words, last = name.split() or [""]
    joined = words and len(numbers) == 2 and NUMBER.fullmatch(last)
    return [" ".join(words), last, *numbers] if joined else [name, *numbers]


def _is_atom(line: Line) -> bool:
    """Three numbers, alone or after a name."""
    cells = _cells(line[1])[:4][-3:]
    return len(cells) == 3 and all(NUMBER.fullmatch(cell.replace(",", ".")) for cell in cells)
