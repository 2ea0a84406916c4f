"""Several runs as one table: the tasks of scans and arrays, or any directories."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.extrapolation import extrapolate, within_tolerance
from hpcpimc.analysis.pooling import combined_state, pool
from hpcpimc.analysis.results import Extrapolation, Point, Results, ScanResults
from hpcpimc.analysis.targets import missed_targets
from hpcpimc.analysis.warnings import pooled_warnings, unreliable
from hpcpimc.errors import StorageError
from hpcpimc.job.reader import model_keys
from hpcpimc.job.search import MOST_STEPS
from hpcpimc.job.spec import Job
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.header import FORMAT
from hpcpimc.storage.scan import find_tasks

Run = tuple[Job, Results]
MOST_DIAGNOSED = 24  # runs of a scan that keep their traces and paths in memory


def load_any(paths: Sequence[Path]) -> Results | ScanResults:
    if len(paths) == 1 and not find_tasks(paths[0]):
        return analyse(RunDirectory(paths[0]).read(), paths[0])
    return load_scan(paths)


def load_scan(paths: Sequence[Path]) -> ScanResults:
    """Runs of the same model are pooled, unless they drew the same random numbers."""
    runs: list[Run] = []
    missing, warnings = [], []
    for path in paths:
        tasks = [each for each in find_tasks(path) if RunDirectory(each).has_run()]
        found: list[Run] = []
        for directory in tasks or [path]:
            try:
                record = RunDirectory(directory).read()
            except StorageError as error:
                if not tasks:
                    raise
                warnings.append(f"{directory} is left out: {error}")
                continue
            results = analyse(record, directory)
            if len(runs) + len(found) >= MOST_DIAGNOSED:
                results = replace(results, diagnostics=None)
            found.append((record.header.job, results))
        if tasks and (absent := missing_tasks([job for job, _ in found])):
            missing += absent
            warnings.append(f"{path}: missing tasks: {','.join(map(str, absent))}")
        runs += found

    groups = _group(runs, warnings)
    points = [_point(group) for group in groups]
    for point in points:
        label = f"{point.directories[0]}{' and its repeats' * (len(point.directories) > 1)}"
        warnings += [f"{label}: {each}" for each in point.pooled.warnings]
    limits = _extrapolations([group[0][0] for group in groups], points)
    warnings += [f"At zero time step: {each}" for each in unreliable(limits)]
    ladders = {job.temperatures for job, _ in runs if job.task and job.task.step_keys}
    if not limits and len(ladders) > 1:
        warnings.append("No two time steps have the same temperatures, so none is extrapolated.")
    states = [point.pooled.state for point in points] + ["stopped"] * bool(missing or not points)
    if len(paths) == 1 and find_tasks(paths[0]) and runs and combined_state(states) == "finished":
        states.append(_end_of_search(runs, limits, warnings))
    root = paths[0] if len(paths) == 1 else None
    return ScanResults(FORMAT, combined_state(states), points, limits, missing, warnings, root)


def _group(runs: Sequence[Run], warnings: list[str]) -> list[list[Run]]:
    groups: dict[str, dict[object, Run]] = defaultdict(dict)
    for job, results in runs:
        group = groups[json.dumps(model_keys(job))]
        stream = (job.run.seed, job.stream)
        if stream in group:
            twins = sorted(
                [group[stream], (job, results)], key=lambda each: -each[1].sweeps * each[1].replicas
            )
            kept, dropped = (each[1].directory for each in twins)
            warnings.append(f"{dropped} is left out: it has the seed of {kept}.")
            group[stream] = twins[0]
        else:
            group[stream] = (job, results)
    return [list(group.values()) for group in groups.values()]


def _extrapolations(jobs: Sequence[Job], points: Sequence[Point]) -> list[Extrapolation]:
    """One family for each set of points that differ in their time step alone."""
    families: dict[str, dict[int, tuple[Job, Point]]] = defaultdict(dict)
    for job, point in sorted(zip(jobs, points, strict=True), key=lambda run: run[0].path.slices):
        keys = {k: v for k, v in model_keys(job).items() if k not in ("path.slices", "path.modes")}
        if point.pooled.sweeps:
            families[json.dumps(keys)][job.path.resolution] = (job, point)
    return [
        limit
        for family in families.values()
        if len(family) > 1
        for limit in extrapolate(family[max(family)][0], [(n, p) for n, (_, p) in family.items()])
    ]


def _end_of_search(runs: list[Run], limits: list[Extrapolation], warnings: list[str]) -> str:
    """The state of a scan whose stored tasks are finished. A search may need another."""
    (job, results), first = runs[-1], runs[0][0].task
    if not (first and first.tolerance) or within_tolerance(limits, first.tolerance):
        return "finished"
    if any(missed_targets(job, results.results, 1)):
        advice = "The steps are too noisy to show it: raise run.sweeps, and run again."
    elif len(runs) >= MOST_STEPS:
        advice = "Begin a new search with more path.slices, or choose another action."
    else:
        return "stopped"
    warnings.append(f"The time step's bias is not shown to be within path.tolerance. {advice}")
    return "finished"


def missing_tasks(jobs: Sequence[Job]) -> list[int]:
    """The tasks that these ones know of, or skip over, and that are not among them."""
    tasks = [job.task for job in jobs if job.task]
    present = {task.index for task in tasks}
    siblings = {task.siblings for task in tasks}
    expected = {index for each in siblings for index in range(*each)}
    if tasks and all(len(range(*each)) == 1 for each in siblings):
        expected = set(range(min(present), max(present)))
    if tasks and tasks[-1].parameters:  # the scan may have been shortened since the first ran
        expected &= set(range(*tasks[-1].siblings))
    return sorted(expected - present)


def _point(runs: list[Run]) -> Point:
    jobs, results = zip(*runs, strict=True)
    parameters: list[dict[str, Any]] = [job.task.parameters if job.task else {} for job in jobs]
    shared = {k: v for k, v in parameters[0].items() if all(p.get(k) == v for p in parameters)}
    pooled = pool(results)
    if len(results) > 1:
        pooled = replace(pooled, warnings=pooled_warnings(pooled, results))
    tasks = [job.task.index for job in jobs if job.task]
    return Point(shared, tasks, [run.directory for run in results], pooled)
