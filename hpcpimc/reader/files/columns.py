"""Rows of numbers in a text file, as programs and spreadsheets write them."""

import math
import re
from pathlib import Path

from hpcpimc.errors import InputError
from hpcpimc.reader.files.text import read_text

NUMBER = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?")
COMMENT = re.compile(r"(?<!#)#(?!N/A|NAME\?|[A-Z/0]+!|#{2,}[;,]).*")  # not a spreadsheet's error
COUNT = re.compile(r"""[\s,;"']*([0-9]{1,9})[\s,;"']*""")
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
LONGEST_LINE = 2000

Line = tuple[int, str]  # its number in the file, and its text without any comment


def whole_lines(path: Path) -> list[str]:
    return re.split(r"\r\n?|\n", read_text(path).replace("\N{MINUS SIGN}", "-"))


def filled_lines(path: Path, text: list[str]) -> list[Line]:
    """The lines that hold more than a comment or empty cells."""
    stripped = (COMMENT.sub("", line).strip() for line in text)
    lines = [(place, line) for place, line in enumerate(stripped, 1) if line.strip(',;" \t')]
    if long := next((line for line in lines if len(line[1]) > LONGEST_LINE), None):
        raise bad_line(path, long, f"is over {LONGEST_LINE:,} characters. Give a row on each line.")
    return lines


def separator_of(row: str) -> str:
    """The pattern that parts the columns. A comma does only if nothing else can."""
    if ";" in row:
        return ";"
    if re.search(r'"\s*,|,\s*"', row):
        return r',(?=(?:[^"]*"[^"]*")*[^"]*$)'  # outside quotation marks
    return "," if re.search(r"\s,|,\s|^\S+$", row) else r"\s+"


def cells_of(row: str, separator: str) -> list[str]:
    """Without the empty columns that a spreadsheet adds at either side."""
    return [cell.strip().strip("\"'") for cell in re.split(separator, row.strip(",; \t"))]


def read_numbers(path: Path, lines: list[Line], rows: list[list[str]]) -> list[list[float]]:
    """The cells of those lines. Decimal commas are read, where they can be nothing else."""
    if commas := [(at, cell) for at, row in enumerate(rows) for cell in row if "," in cell]:
        at, cell = commas[0]
        if any("." in each for row in rows for each in row):
            problem = "has a comma in a number, in a file with points. Use only one."
            raise bad_line(path, lines[at], problem)
        if all(THOUSANDS.fullmatch(each) for _, each in commas):
            meanings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
            problem = f"is ambiguous: {cell} may be {meanings}. Use decimal points."
            raise bad_line(path, lines[at], problem)
    return [
        [read_number(path, line, cell.replace(",", ".")) for cell in row]
        for line, row in zip(lines, rows, strict=True)
    ]


def is_number(cell: str) -> bool:
    """With a decimal point or comma."""
    return bool(NUMBER.fullmatch(cell.replace(",", ".")))


def value_of(cell: str) -> float:
    """With a decimal point. Any other text is NaN."""
    return float(cell.lower().replace("d", "e")) if NUMBER.fullmatch(cell) else math.nan


def read_number(path: Path, line: Line, cell: str) -> float:
    value = value_of(cell)
    if not math.isfinite(value):
        problem = f"has '{cell[:30]}' for a finite number. Correct or remove the row."
        raise bad_line(path, line, problem)
    return value


def bad_line(path: Path, line: Line, problem: str) -> InputError:
    place, text = line
    shown = text if len(text) <= 60 else text[:57] + "..."
    return InputError(f"{path}, line {place}: {shown!r} {problem}")
