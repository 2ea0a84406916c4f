"""`path.time_step: auto`: a scan over ever more slices, which ends once the bias is small."""

import math
from dataclasses import dataclass

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job, Task
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import Document, JobKeyError

COARSEST = 0.6  # of the default slices, so that there is a bias to be seen
GROWTH = 1.4
FEWEST_STEPS, MOST_STEPS = 3, 7
TARGET_SHARE = 0.5  # of the tolerance, for the error of each step's energy


@dataclass(frozen=True)
class Search:
    tolerance: object  # as it was written, or None


def take_search(document: Document) -> Search | None:
    """Remove the search's keys from the document, if it asks for one."""
    path = document.tree.get("path")
    if not isinstance(path, dict) or str(path.get("time_step")).strip().lower() != "auto":
        return None
    del path["time_step"]
    return Search(path.pop("tolerance", None))


def expand_search(
    document: Document, job: Job, search: Search, chosen: int | None
) -> list[tuple[Task | None, Document]]:
    """The chosen step, or else all that may be needed. `job` is the document's, with no search."""
    tolerance = _tolerance(document, job, search)
    key = "modes" if job.path.modes else "slices"
    given = str(document.tree["path"].get(key)).strip().lower() not in ("none", "auto")
    # Hard cores, walls and steps allow little more than their default.
    rigid = job.scales.edge or any(each.hard_core for each in job.scales.interactions.values())
    counts = [max(1, round(job.path.resolution * (1 if given or rigid else COARSEST)))]
    while len(counts) < (MOST_STEPS if tolerance else FEWEST_STEPS):
        counts.append(max(counts[-1] + 1, round(counts[-1] * GROWTH)))
    if chosen is not None and chosen not in range(len(counts)):
        raise InputError(
            f"there is no task {chosen}: the time steps are tasks 0 to {len(counts) - 1}. "
            "Without --task or an array, they run in turn."
        )
    tasks: list[tuple[Task | None, Document]] = []
    for index in range(len(counts)) if chosen is None else [chosen]:
        variant, place = document.copy(), document.place(("path", "time_step"))
        variant.put(("path", key), counts[index], place)
        if job.path.modes:
            slices = math.ceil(counts[index] * job.path.slices / job.path.modes)
            variant.put(("path", "slices"), slices, place)
        if tolerance:
            targets = job.run.target_error or {}
            energy = min(TARGET_SHARE * tolerance, targets.get("energy", math.inf))
            variant.put(("run", "target_error"), targets | {"energy": energy}, place)
        siblings = (0, max(FEWEST_STEPS, index + 1), 1)
        tasks.append((Task(index, {f"path.{key}": counts[index]}, siblings, tolerance), variant))
    return tasks


def _tolerance(document: Document, job: Job, search: Search) -> float | None:
    if search.tolerance is None:
        return None
    try:
        return quantities.positive_quantity(search.tolerance, "energy", job.units == "physical")
    except ValueError as error:
        raise document.error(JobKeyError(("path", "tolerance"), str(error))) from None
