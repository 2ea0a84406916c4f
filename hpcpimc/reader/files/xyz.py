"""XYZ files, plain and extended. ASE's reader would refuse names such as D2, and most edits."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.errors import InputError
from hpcpimc.reader.files.columns import (
    COUNT,
    NUMBER,
    Line,
    bad_line,
    cells_of,
    filled_lines,
    is_number,
    read_numbers,
    separator_of,
    whole_lines,
)
from hpcpimc.reader.files.frame import Frame
from hpcpimc.reader.files.headings import read_heading
from hpcpimc.reader.files.stated_units import hinted_units, stated_units

NAME_COLUMNS = ("name", "species", "element", "symbol", "atom", "type")  # the best first
# In `frame 10 bohr`, the unit is not that of the 10.
COUNTER = r"(?i)\b(?:frame|step|iter\w*|cycle|conf\w*|structure|snapshot)[\s#=:]*\d+(?=\s)"


class Columns(NamedTuple):
    position: list[int]
    name: int | None = None
    mass: int | None = None


def read_xyz(path: Path, count: int) -> Frame:
    """Titles and headings may stand anywhere before the atoms, and the count may be missing."""
    text = whole_lines(path)
    frames = _frames(filled_lines(path, text))
    atoms = _atoms(path, frames[-1], count)
    above = text[frames[-2][-1][0] if frames[1:] else 0 : atoms[0][0] - 1]
    rows = [_cells(line) for _, line in atoms]
    for line, row in zip(atoms, rows, strict=True):
        if len(row) != len(rows[0]):
            raise bad_line(
                path, line, f"has {len(row)} columns, and the first atom {len(rows[0])}."
            )
    columns = _declared(path, above, len(rows[0])) or _usual(path, atoms, rows)

    def numbers(places: list[int]) -> Array:
        return np.array(read_numbers(path, atoms, [[row[at] for at in places] for row in rows]))

    return Frame(
        numbers(columns.position),
        ["" if columns.name is None else row[columns.name] for row in rows],
        _unit(path, above) or _unit(path, text[: frames[0][0][0] + 1] * (len(frames) > 1)),
        None if columns.mass is None else numbers([columns.mass])[:, 0],
        _sides(above),
        (f"the last of {len(frames)} frames",) * (len(frames) > 1),
        tuple(hinted_units(above, "length")),
    )


def _frames(lines: list[Line]) -> list[list[Line]]:
    """A count that follows an atom begins a new frame."""
    starts = [
        at
        for at in range(1, len(lines))
        if COUNT.fullmatch(lines[at][1]) and _is_atom(lines[at - 1])
    ]
    return [lines[a:b] for a, b in zip([0, *starts], [*starts, len(lines)], strict=True)]


def _atoms(path: Path, lines: list[Line], count: int) -> list[Line]:
    announced = None
    for at, (place, text) in enumerate(lines):
        if _is_atom((place, text)):
            break
        if match := COUNT.fullmatch(text):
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
            f"has {count} particles. Its last frame must have that many."
        )
    return atoms


def _without_title(path: Path, lines: list[Line], count: int) -> list[Line]:
    """The line after the count is a title, unless it is an atom like the others."""
    if not _is_atom(lines[0]):
        return lines[1:]
    names = [_cells(text)[0] for _, text in lines]
    alike, needed = names[0] in names[1:] or names[:2] == ["1", "2"], len(lines) == count
    if len(lines) >= count > 1 and alike != needed:
        raise bad_line(
            path, lines[0], "may be the title or an atom. Check the count and the title."
        )
    return lines if len(lines) <= count else lines[1:]


def _declared(path: Path, above: list[str], width: int) -> Columns | None:
    """The columns that `Properties=` or a row of headings gives."""
    labels = [
        re.sub(r"(?<=.)[\s(\[{/_].*", "", each).lower()
        for each in read_heading(above, width).labels
    ]
    if match := re.search(r"""\bProperties\s*=\s*["']?([\w:]+)""", "\n".join(above), re.IGNORECASE):
        parts = match[1].lower().split(":")
        sizes = [int(each) if each.isdecimal() and len(each) < 4 else 0 for each in parts[2::3]]
        labels = []
        for name, size in zip(parts[::3], sizes, strict=False):
            is_position = name in ("pos", "positions") and size == 3
            labels += "xyz" if is_position else ["type" if name == "z" else name] * size
        if len(labels) != width or "x" not in labels:
            raise InputError(
                f"{path}: Properties={match[1]} must have pos:R:3, and describe all {width} "
                "columns of its atoms. Correct it."
            )
    if labels.count("z") == 2:  # the first is the atomic number
        labels[labels.index("z")] = "type"
    if not all(labels.count(axis) == 1 for axis in "xyz"):
        return None
    names = [labels.index(each) for each in NAME_COLUMNS if each in labels]
    masses = [labels.index(each) for each in ("masses", "mass") if each in labels]
    position = [labels.index(axis) for axis in "xyz"]
    return Columns(
        position, next(iter(names or [0] * min(position)), None), next(iter(masses), None)
    )


def _usual(path: Path, atoms: list[Line], rows: list[list[str]]) -> Columns:
    """A name comes before x, and an index may come before that. Later columns are ignored."""
    columns = list(zip(*rows, strict=True))

    def are_all(column: int, pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell) for cell in columns[column])

    def follows_name(column: int, name: int = 0) -> bool:
        """As a mass or a charge does."""
        pairs = set(zip(columns[name], columns[column], strict=True))
        return len(pairs) == len(set(columns[name])) < len(rows) and not are_all(column, "[-+0.,]*")

    width, (_, line) = len(columns), atoms[0]
    if width > 4 and separator_of(line) == "," and "." not in line:
        raise bad_line(path, atoms[0], "may have decimal commas. Use decimal points.")
    if width == 3:
        return Columns([0, 1, 2])
    usual = Columns([1, 2, 3], name=0)
    if not is_number(rows[0][1]) and width > 4:
        usual = Columns([2, 3, 4], name=int(are_all(0, "[0-9]+")))
        clear = width == 5 or not follows_name(2, usual.name or 0)
    elif is_number(rows[0][0]):
        counts_up = len(rows) > 1 and columns[0] == tuple(map(str, range(len(rows))))
        clear = width == 4 and (counts_up or are_all(0, "[1-9][0-9]*"))
    else:
        leads = width > 4 and follows_name(1) and not follows_name(4)
        clear = not leads and (width != 5 or not are_all(1, r"-?[0-9]+(?:[.,]0*)?"))
    if not clear:
        fix = "keep only a name and then x, y and z, or head the columns, as in `name mass x y z`."
        raise bad_line(path, atoms[0], f"is ambiguous: {fix}")
    return usual


def _unit(path: Path, above: list[str]) -> str | None:
    stated = stated_units((re.sub(COUNTER, "", line) for line in above), "length", bare=True)
    if len(stated) > 1:
        raise InputError(f"{path} names both {' and '.join(stated)} as its unit. Keep one.")
    return next(iter(stated), None)


def _sides(above: list[str]) -> Array | None:
    match = re.search(r'\bLattice\s*=\s*"([^"]*)"', "\n".join(above), re.IGNORECASE)
    cells = match[1].split() if match else []
    if len(cells) != 9 or not all(
        re.fullmatch(r"[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?", c) for c in cells
    ):
        return None
    return np.asarray(np.linalg.norm(np.array(cells, float).reshape(3, 3), axis=1))


def _cells(text: str) -> list[str]:
    """A space may follow the name, whatever parts the numbers."""
    name, *numbers = cells_of(text, separator_of(text))
    *words, last = name.split() or [""]
    joined = words and len(numbers) == 2 and NUMBER.fullmatch(last)
    return [" ".join(words), last, *numbers] if joined else [name, *numbers]


def _is_atom(line: Line) -> bool:
    """Three numbers in a row, alone or after a few other cells."""
    cells = _cells(line[1])
    shape = "".join("1" if is_number(cell) else "a" for cell in cells)
    return "=" not in line[1] and bool(re.match("(?:.?|1+a|a1*a)111", shape))
