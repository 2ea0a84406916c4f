"""Figures as the docs show them."""

import math
from collections.abc import Iterable


def value(mean: float, error: float) -> str:
    """As in -17.712(18): the error is in units of the last digits."""
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{mean:.{decimals}f}({error * 10**decimals:.0f})"


def print_table(titles: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    lines = [list(titles), *map(list, rows)]
    lines.insert(1, ["---"] * len(lines[0]))
    print(*("| " + " | ".join(map(str, line)) + " |" for line in lines), "", sep="\n", flush=True)
