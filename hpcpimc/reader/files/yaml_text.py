"""What must be settled in a job's text before YAML reads it: tabs, and decimal commas."""

import re
from itertools import pairwise

import yaml

TYPESET = str.maketrans(
    {
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{NON-BREAKING HYPHEN}": "-",
        "\N{LEFT SINGLE QUOTATION MARK}": "'",
        "\N{RIGHT SINGLE QUOTATION MARK}": "'",
        "\N{LEFT DOUBLE QUOTATION MARK}": '"',
        "\N{RIGHT DOUBLE QUOTATION MARK}": '"',
    }
)
DEEP = re.compile(r"(?:[\[{] ?){30}")  # YAML would take seconds to find that out
COMMA_ADVICE = "Use a decimal point, and a space after each comma that parts two values."


class BadLine(ValueError):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


def plain_text(text: str) -> str:
    """Without tabs, which YAML refuses, or what a word processor puts for spaces and quotes."""
    lines = re.split(r"\r\n?|\n", text.translate(TYPESET))
    if deep := next((n for n, line in enumerate(lines, 1) if DEEP.search(line)), None):
        raise BadLine(deep, "its values are too deeply nested for a job.")
    starts: dict[str, int] = {}
    for number, line in enumerate(lines, 1):
        if line[:1].isspace() and line.strip()[:1] not in ("", "#"):
            starts.setdefault(line[0], number)
    if " " in starts and "\t" in starts:
        raise BadLine(
            starts["\t"],
            f"it is indented with a tab, and line {starts[' ']} with spaces, so their depth is "
            "ambiguous. Indent with spaces.",
        )
    return "\n".join(re.sub(r"^\t+", _indent, line).replace("\t", " ") for line in lines)


def _indent(tabs: re.Match[str]) -> str:
    return "  " * len(tabs[0])


def check_commas(node: yaml.CollectionNode) -> None:
    """YAML would read [0,5, 1,5] as four numbers, and {omega: 0,5} as two keys."""
    is_list = isinstance(node, yaml.SequenceNode)
    entries = [(each, each) for each in node.value] if is_list else node.value
    joints = [(before[1], after[0]) for before, after in pairwise(entries)]
    joints = [(a, b) for a, b in joints if a.end_mark.line == b.start_mark.line]
    tight = [(a, b) for a, b in joints if b.start_mark.index == a.end_mark.index + 1]
    for before, after in tight if node.flow_style else ():
        if not (re.fullmatch(r"[-+]?\d+", str(before.value)) and str(after.value)[:1].isdigit()):
            continue
        telling = re.match(r"0\d|[\d.]+\s*[^\d.eE]", after.value)  # as in 1,05 or 1,5 K
        if not is_list or len(tight) < len(joints) or telling:
            raise BadLine(
                after.start_mark.line + 1,
                f"'{before.value},{after.value}' may be one number or two. {COMMA_ADVICE}",
            )
