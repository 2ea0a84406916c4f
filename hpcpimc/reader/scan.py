"""The tasks of a scan, and independent repeats of a job that has none."""

import itertools
import math
import os
import re
from typing import Any

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Task
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import Document, JobKeyError, split_key

MOST_TASKS = 10_000


def take_scan(document: Document) -> dict[str, list[Any]]:
    """Remove the scan from the document, and return each key's values as they were written."""
    scan = document.tree.pop("scan", None) or {}
    if scan == "none":
        return {}
    if not isinstance(scan, dict):
        raise JobKeyError(("scan",), "expected keys and lists, as in {path.slices: [32, 64]}.")
    for name, values in scan.items():
        key = split_key(name)
        if not isinstance(values, list) or not values:
            raise JobKeyError(("scan", name), "expected a list of values, as in [13, 19, 23].")
        if key == ("path", "time_step") and "auto" in map(str.lower, map(str, values)):
            raise JobKeyError(("scan", name), "auto is not a time step that can be scanned.")
        if "" in key or key[0] in ("scan", "output"):
            raise JobKeyError(("scan", name), "this is not a key that can be scanned.")
        for assigned in document.assigned:
            if assigned[: len(key)] == key:
                raise JobKeyError(assigned, f"the job scans this key. Set scan.{name} instead.")
    if math.prod(map(len, scan.values())) > MOST_TASKS:
        raise JobKeyError(("scan",), f"it has more than {MOST_TASKS:,} tasks. Split it.")
    return scan


def expand(
    document: Document, scan: dict[str, list[Any]], chosen: int | None
) -> list[tuple[Task | None, Document]]:
    """The chosen task, or else all. The last key of a scan varies fastest."""
    if chosen is not None and chosen < 0:
        raise InputError(f"there is no task {chosen}: tasks count from 0.")
    if not scan:
        return [(None if chosen is None else Task(chosen, {}, _array_range(chosen)), document)]
    combinations = list(itertools.product(*(range(len(values)) for values in scan.values())))
    count = len(combinations)
    if chosen is not None and chosen >= count:
        raise InputError(
            f"there is no task {chosen}: the scan of {document.name} has tasks 0 to {count - 1}. "
            f"Use --array=0-{count - 1}."
        )
    tasks: list[tuple[Task | None, Document]] = []
    for index in range(count) if chosen is None else [chosen]:
        variant, parameters = document.copy(), {}
        for (name, values), at in zip(scan.items(), combinations[index], strict=True):
            variant.put(split_key(name), values[at], document.place(("scan", name, at)))
            parameters[name] = _with_numbers(values[at])
        tasks.append((Task(index, parameters, (0, count, 1)), variant))
    return tasks


def _array_range(index: int) -> tuple[int, int, int]:
    """The indices of the SLURM array, if they are evenly spaced. Else only this one is known."""
    words = [os.environ.get(f"SLURM_ARRAY_TASK_{n}", "") for n in ("MIN", "MAX", "STEP", "COUNT")]
    if all(word.isdecimal() for word in words):
        first, last, step, count = map(int, words)
        indices = range(first, last + 1, step or 1)
        if len(indices) == count and index in indices:
            return indices.start, indices.stop, indices.step
    return index, index + 1, 1


def _with_numbers(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_numbers(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_numbers(item) for item in value]
    if isinstance(value, str) and re.fullmatch(quantities.NUMBER, value):
        return int(value) if value.isdecimal() else float(value)
    return value
