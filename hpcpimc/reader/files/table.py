"""A tabulated potential, from two columns of text or from a LAMMPS `pair_style table` file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.reader.files.columns import (
    NUMBER,
    Line,
    bad_line,
    cells_of,
    read_lines,
    read_number,
    read_numbers,
    separator_of,
)
from hpcpimc.reader.files.text import read_text

FEWEST_POINTS = 6
MOST_POINTS = 100_000

# A line that starts with a number, or with a mistyped one and then another, is not a title.
DATA = re.compile(
    r"""[\s,;"']*[-+]?(?:(?:[.,]?\d[-+.\ded]*|nan|inf(?:inity)?)(?:[\s,;"']|$)"""
    r"""|\.?\d\S*[\s,;"']+[-+]?\.?\d)""",
    re.IGNORECASE,
)
LAMMPS_PARAMETERS = {"N": 1, "R": 2, "RSQ": 2, "BITMAP": 2, "FPRIME": 2}  # and their values


@dataclass(frozen=True)
class Table:
    points: Array  # [point, 2]: the coordinate, ascending, and the energy, in the file's units
    units: str | None  # the `UNITS:` tag of a LAMMPS table
    lammps: bool


def read_table(path: Path, keyword: str | None = None) -> Table:
    """The points in a file. `keyword` names a section of a LAMMPS table."""
    lines = read_lines(path)
    if sections := _lammps_sections(path, lines):
        tags = sorted(set(re.findall(r"\bUNITS:[ \t]*(\w+)", read_text(path))))
        if len(tags) > 1:
            raise InputError(f"{path} has the UNITS: tags {' and '.join(tags)}. Keep one.")
        points = _read_section(path, _choose_section(path, sections, keyword))
        return Table(points, tags[0] if tags else None, lammps=True)
    if keyword is not None:
        raise InputError(f"{path} is not a LAMMPS table, so it has no sections. Remove `keyword`.")
    return Table(_read_columns(path, lines), None, lammps=False)


def _read_columns(path: Path, lines: list[Line]) -> Array:
    start = next((at for at, (_, line) in enumerate(lines) if DATA.match(line)), len(lines))
    titles, lines = lines[:start], lines[start:]
    if not lines:
        raise InputError(f"{path} has no rows of numbers. Give two columns, as plain text.")
    if start == 0 and lines[0][1] == "0,1":
        raise bad_line(
            path, lines[0], "may be a point, or names of columns. Write 0.0,1 or delete it."
        )
    separator = separator_of(lines[0][1])
    heading = cells_of(titles[-1][1], separator) if titles else []
    if len(heading) == 2 and NUMBER.fullmatch(heading[1].replace(",", ".")):
        raise bad_line(path, titles[-1], "may be a damaged row. Correct it, or put # before it.")
    rows = [cells_of(line, separator) for _, line in lines]
    for line, row in zip(lines, rows, strict=True):
        if not DATA.match(line[1]) or len(row) < 2:
            raise bad_line(
                path, line, "is not a row of two numbers. Correct it, or put # before it."
            )
        if len(row) > 2:
            raise bad_line(
                path,
                line,
                f"has {len(row)} columns. Keep only the coordinate and the energy, with decimal "
                "points, and put # before any remark.",
            )
    return _ascending(path, lines, np.array(read_numbers(path, lines, rows)))


def _lammps_sections(path: Path, lines: list[Line]) -> list[list[Line]]:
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


def _choose_section(path: Path, sections: list[list[Line]], keyword: str | None) -> list[Line]:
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


def _read_section(path: Path, section: list[Line]) -> Array:
    _, heading, *lines = section
    parameters = _lammps_parameters(path, heading)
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
    return _ascending(path, lines, points)


def _lammps_parameters(path: Path, heading: Line) -> dict[str, list[float]]:
    words = heading[1].split()
    parameters = {}
    while words:
        name = words.pop(0)
        count = LAMMPS_PARAMETERS.get(name, 0)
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


def _ascending(path: Path, lines: list[Line], points: Array) -> Array:
    if not FEWEST_POINTS <= len(points) <= MOST_POINTS:
        raise InputError(
            f"{path} has {len(points):,} points. Give from {FEWEST_POINTS} to {MOST_POINTS:,}."
        )
    steps = np.sign(np.diff(points[:, 0]))
    direction = 1 if steps.sum() >= 0 else -1
    if np.any(steps != direction):
        at = int(np.argmax(steps != direction))
        problem = "is out of order after" if steps[at] else "repeats the coordinate of"
        raise bad_line(
            path,
            lines[at + 1],
            f"{problem} line {lines[at][0]}. Sort the rows, and list each coordinate once.",
        )
    return points[::direction].copy()
