"""The sections of a LAMMPS `pair_style table` file."""

import re
from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.reader.files.columns import Line, bad_line, read_number

PARAMETERS = {"N": 1, "R": 2, "RSQ": 2, "BITMAP": 2, "FPRIME": 2}  # and their values
# The units of length and energy of each style.
UNITS = {
    "real": ("angstrom", "kcal/mol"),
    "metal": ("angstrom", "eV"),
    "electron": ("bohr", "hartree"),
    "si": ("m", "J"),
    "cgs": ("cm", "erg"),
}


def tagged_units(path: Path, text: list[str]) -> tuple[str, str] | None:
    tags = sorted(set(re.findall(r"\bUNITS:[ \t]*(\w+)", "\n".join(text))))
    if len(tags) > 1:
        raise InputError(f"{path} has the UNITS: tags {' and '.join(tags)}. Keep one.")
    return UNITS.get(tags[0]) if tags else None


def sections_of(path: Path, lines: list[Line]) -> list[list[Line]]:
    """Each is a keyword line, a line of parameters, and rows. Other files have none."""
    starts = [
        at - 1
        for at, (_, line) in enumerate(lines[:-1])
        if re.match(r"(?:[A-Z]+(?:\s+[-+.\d]\S*)+\s+)*N\s+\d", line)
        and re.match(r"\d+\s+\S+\s+\S", lines[at + 1][1])
    ]
    if starts and starts[0] < 0:
        raise bad_line(path, lines[0], "needs a line before it, with the keyword of its section.")
    ends = [*starts[1:], len(lines)]
    return [lines[start:end] for start, end in zip(starts, ends, strict=False)]


def choose_section(path: Path, sections: list[list[Line]], keyword: str | None) -> list[Line]:
    keywords = [section[0][1].split()[0] for section in sections]
    listed = ", ".join(keywords)
    if keyword is None and len(sections) > 1:
        raise InputError(f"{path} has several sections. Set `keyword` to one of {listed}.")
    if keyword is not None and keyword not in keywords:
        raise InputError(f"{path} has no section '{keyword}'. Set `keyword` to one of {listed}.")
    chosen = [
        each for each, name in zip(sections, keywords, strict=True) if keyword in (name, None)
    ]
    if len(chosen) > 1:
        raise bad_line(
            path, chosen[1][0], f"repeats the keyword of line {chosen[0][0][0]}. Keep one."
        )
    if len(chosen[0]) < 2:
        raise bad_line(path, chosen[0][0], "starts a section with no rows. Remove it.")
    return chosen[0]


def read_section(path: Path, section: list[Line]) -> tuple[list[Line], Array]:
    """The lines of its rows, and their distances and energies."""
    _, heading, *lines = section
    parameters = _parameters(path, heading)
    rows: list[list[float]] = []
    for line in lines:
        cells = line[1].split()
        if len(cells) != 4:
            raise bad_line(
                path, line, "is not a LAMMPS row. Give index, distance, energy and force."
            )
        rows.append([read_number(path, line, cell) for cell in cells])
        if len(rows) > 1 and rows[-1][0] != rows[-2][0] + 1:
            raise bad_line(
                path, line, f"follows row {rows[-2][0]:g}. Is a row missing or misplaced?"
            )
    if len(rows) != parameters["N"][0]:
        raise bad_line(path, heading, f"is followed by {len(rows)} rows. Correct N, or the rows.")
    points = np.array(rows).reshape(-1, 4)[:, 1:3].copy()
    for name, power in (("R", 1), ("RSQ", 2)):
        if name in parameters:
            low, high = parameters[name]
            if not 0 <= low < high:
                raise bad_line(path, heading, f"needs two ascending distances after {name}.")
            points[:, 0] = np.linspace(low**power, high**power, len(rows)) ** (1 / power)
    return lines, points


def _parameters(path: Path, heading: Line) -> dict[str, list[float]]:
    words = heading[1].split()
    parameters = {}
    while words:
        name = words.pop(0)
        count = PARAMETERS.get(name, 0)
        if name == "BITMAP":
            raise bad_line(path, heading, "starts a BITMAP table. Write it in the style r or rsq.")
        if not 0 < count <= len(words) or name in parameters:
            raise bad_line(
                path, heading, "is not that of a pair table: N n [R|RSQ lo hi] [FPRIME a b]"
            )
        parameters[name] = [read_number(path, heading, words.pop(0)) for _ in range(count)]
    if "R" in parameters and "RSQ" in parameters:
        raise bad_line(path, heading, "has both R and RSQ. Keep one.")
    return parameters
