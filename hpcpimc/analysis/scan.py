"""Several runs as one table: the tasks of scans and arrays, or any directories."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.pooling import combined_state, pool
from hpcpimc.analysis.results import Point, Results, ScanResults
from hpcpimc.analysis.warnings import unreliable
from hpcpimc.errors import StorageError
from hpcpimc.job.reader import model_keys
from hpcpimc.job.spec import Job
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.header import FORMAT
from hpcpimc.storage.scan import find_tasks


def load_any(paths: Sequence[Path]) -> Results | ScanResults:
    if len(paths) == 1 and not find_tasks(paths[0]):
        return analyse(RunDirectory(paths[0]).read(), paths[0])
    return load_scan(paths)


def load_scan(paths: Sequence[Path]) -> ScanResults:
    """Runs of the same model are pooled, unless they drew the same random numbers."""
    runs, missing, warnings = [], [], []
    for path in paths:
        tasks = [each for each in find_tasks(path) if RunDirectory(each).has_run()]
        found = []
        for directory in tasks or [path]:
            try:
                record = RunDirectory(directory).read()
            except StorageError as error:
                if not tasks:
                    raise
                warnings.append(f"{directory} is left out: {error}")
                continue
            found.append((record.header.job, analyse(record, directory)))
        if tasks and (absent := missing_tasks([job for job, _ in found])):
            missing += absent
            warnings.append(f"{path}: missing tasks: {','.join(map(str, absent))}")
        runs += found

    groups: dict[str, dict[object, tuple[Job, Results]]] = defaultdict(dict)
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
    points = [_point(list(group.values())) for group in groups.values()]
    for point in points:
        label = f"{point.directories[0]}{' and its repeats' * (len(point.directories) > 1)}"
        warnings += [f"{label}: {each}" for each in point.pooled.warnings]
    states = [point.pooled.state for point in points] + ["stopped"] * bool(missing or not points)
    root = paths[0] if len(paths) == 1 else None
    return ScanResults(FORMAT, combined_state(states), points, missing, warnings, root)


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


def _point(runs: list[tuple[Job, Results]]) -> Point:
    jobs, results = zip(*runs, strict=True)
    parameters: list[dict[str, Any]] = [job.task.parameters if job.task else {} for job in jobs]
    shared = {k: v for k, v in parameters[0].items() if all(p.get(k) == v for p in parameters)}
    pooled = pool(results)
    if len(results) > 1:
        # Each kind of warning once, but for the error bars, which are now the pool's.
        kinds = {w[:25]: w for run in results for w in run.warnings if not w.startswith("Unrel")}
        pooled = replace(pooled, warnings=[*unreliable(pooled.results), *kinds.values()])
    tasks = [job.task.index for job in jobs if job.task]
    return Point(shared, tasks, [run.directory for run in results], pooled)
