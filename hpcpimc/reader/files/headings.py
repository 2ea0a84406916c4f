"""What stands above the rows of a table: the names of its columns, and remarks."""

import re
from dataclasses import dataclass

from hpcpimc.reader.files.columns import cells_of
from hpcpimc.reader.files.stated_units import (
    Kind,
    is_only_units,
    kind_of_column,
    scale_factor,
    stated_units,
)

MOST_LINES, LONGEST = 200, 500  # that are searched
BRACKETS = r"\([^()]*\)|\[[^][]*\]|\{[^{}]*\}"
# A word, with any unit that follows it: `V(r) [K]`, `r / nm`, `E in kJ mol-1`.
LABEL = re.compile(
    rf"""(?:{BRACKETS}|[^\s(\[{{])(?:\s*(?:{BRACKETS})|\s*/\s*|\s+in\s+|\s+(?=mol\b)|[^\s(\[{{])*"""
)
DISTANCE = re.compile(r"(?:[rx]|dist\w*)(?![^\W_]|_(?:m|min|e|eq)\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Heading:
    labels: list[str]  # one for each column, or none
    remarks: list[str]  # every line, that of the labels too

    def units(self, kind: Kind, column: int) -> list[str]:
        """Those in the column's own label, or else those of the remarks."""
        label = self.labels[column] if self.labels else ""
        if kind == "energy":  # whose `cm` can only be short for its inverse
            label = re.sub(r"(?<=[(\[V_])/?cm(?=[)\]]?$)", " cm-1", label)
        ending = re.search(r"(?:[(\[][^()[\]]*[)\]]|[/_][^/_]+)$", label)
        is_name = len(label.split()) < 4 and " in " not in label
        renamed = ("r" if kind == "length" else "V") + (ending[0] if ending and is_name else "")
        closed_up = renamed.replace(" ", "").lower() if " " in renamed else ""
        own = stated_units([label], kind) or stated_units([renamed, closed_up], kind)
        return own or stated_units(self.remarks, kind)

    def unknown_unit(self, kind: Kind, column: int) -> str | None:
        """A power of ten in square brackets, or else what stands where a label has its unit."""
        label = self.labels[column] if self.labels else ""
        for line in (label, *self.remarks):
            if factor := scale_factor(line, kind):
                return f"[{factor}]"
        place = re.search(r"(?:\[[^][]+\]|\([^()]+\)|/.+)$", label)
        if self.units(kind, column) or not (place and kind_of_column(label)):
            return None
        return None if re.fullmatch(r"\(\s*[rxyz]_?\w{0,2}\s*\)", place[0], re.I) else place[0]

    def columns_of(self, kind: Kind) -> list[int]:
        return [at for at, label in enumerate(self.labels) if kind_of_column(label) == kind]

    def find(self, name: str) -> list[int]:
        """The columns with that label, with or without its unit. Case counts only if it must."""
        whole = ["".join(label.split()) for label in self.labels]
        names = [re.split(r"\s*[(\[{/]|\s+in\s", label)[0] for label in self.labels]
        stems = [each.rpartition("_")[0] for each in names]
        wanted = "".join(name.split())
        for fold in (str, str.lower):
            for forms in (whole, names, stems):
                plain = [fold("".join(each.split())) for each in forms]
                if found := [at for at, each in enumerate(plain) if each == fold(wanted)]:
                    return found
        return []


def read_heading(above: list[str], width: int) -> Heading:
    """`above` are the whole lines before the first row, comments included."""
    lines = [line[:LONGEST].strip().lstrip("#%!").strip() for line in above[-MOST_LINES:]]
    is_numbers = [bool(re.fullmatch(r"[-+.,;\s\de]*\d\.\d[-+.,;\s\de]*", each)) for each in lines]
    lines = [  # names above a comment's own numbers do not head the table, unless those are a row
        line
        for line, heads_numbers in zip(lines, [*is_numbers[1:], False], strict=False)
        if re.search(r"[^\W\d_]", line) and (DISTANCE.match(line) or not heads_numbers)
    ]
    axes = dict(re.findall(r'^@\s*([xy])axis\s+label\s+"(.*)"', "\n".join(lines), re.MULTILINE))
    if axes:  # Grace
        labels = [axes.get("x", ""), *[axes.get("y", "")] * (width - 1)]
        return Heading(labels, [line for line in lines if not line.startswith("@")])
    splits = [_labels(line, width) for line in lines]
    named = [at for at, each in enumerate(splits) if any(map(kind_of_column, each))]
    candidates = named or [at for at, each in enumerate(splits) if each]
    if not candidates:
        return Heading([], lines)
    labels, end = splits[candidates[-1]], candidates[-1] + 1
    if end < len(lines) and splits[end] and any(map(is_only_units, splits[end])):
        units = (unit.strip("()[]") for unit in splits[end])
        labels = [f"{name} [{unit}]" for name, unit in zip(labels, units, strict=True)]
    return Heading(labels, lines)


def _labels(line: str, width: int) -> list[str]:
    """The line as so many labels, or none."""
    line = re.sub(r"^(?:columns?|fields)\s*:?\s+", "", line, flags=re.IGNORECASE)
    splits = [cells_of(line, each) for each in (";", r"\t+", ",", r"\s{2,}")]
    splits.append(re.findall(r'"([^"]*)"', line) or LABEL.findall(line))
    if line[0] in ",;":  # the index of a data frame has no name
        splits.append(["", *cells_of(line, line[0])])
    return next((each for each in splits if len(each) == width), [])
