"""How far a run or a scan has come, as of its checkpoints."""

from pathlib import Path

from hpcpimc.analysis.scan import load_scan, missing_tasks
from hpcpimc.errors import StorageError
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.header import Header
from hpcpimc.storage.scan import find_tasks


def print_status(path: Path) -> bool:
    """Returns whether all is finished."""
    tasks = find_tasks(path)
    if not tasks:
        return _print_run(path).state == "finished"
    headers, damaged = [], False
    for task in tasks:
        try:
            if RunDirectory(task).has_run():
                headers.append(_print_run(task))
        except StorageError as error:
            damaged = True
            print(f"{task}: {error}")
    missing = missing_tasks([header.job for header in headers])
    finished, total = sum(each.state == "finished" for each in headers), len(headers) + len(missing)
    print(f"{finished} of {total} tasks are finished.")
    if missing:
        print(f"Missing tasks: {','.join(map(str, missing))}")
    searches = any(each.job.task and each.job.task.tolerance for each in headers[:1])
    if searches and finished == total and load_scan([path]).state != "finished":
        print("The search for the time step needs another.")
        return False
    return 0 < finished == total and not damaged


def _print_run(path: Path) -> Header:
    header = RunDirectory(path).header()
    run, task = header.job.run, header.job.task
    most = "at most " * bool(run.target_error)
    state = "running, or killed since" if header.state == "running" else header.state
    print(
        f"{path}{f' ({task})' if task and task.parameters else ''}: {state}; "
        f"equilibration {min(header.sweep, run.equilibration):,} of {run.equilibration:,}, "
        f"production {header.measured:,} of {most}{run.sweeps:,} sweeps"
    )
    return header
