"""The commands. Each imports what it needs when it runs, since most ranks need little."""

import json
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

from hpcpimc.errors import InputError, StorageError, exit_code
from hpcpimc.launch.signals import collect_signals, ignore_signals_at_exit

PACKAGE = Path(__file__).parents[1]
# A wheel holds the jobs inside the package, and a source folder beside it.
JOBS = PACKAGE / "jobs" if (PACKAGE / "jobs").is_dir() else PACKAGE.parent / "jobs"


def run(options: Namespace, started: float) -> int:
    signals = collect_signals([])  # before the slow imports, so that an early signal is not fatal
    from hpcpimc.cli.progress import choose_display
    from hpcpimc.launch.launch import launch
    from hpcpimc.launch.mpi import join_world
    from hpcpimc.launch.plan import Display, LaunchOptions

    ignore_signals_at_exit()
    world = join_world()
    collect_signals(signals)  # again, since MPI_Init may take them over
    display = Display() if options.quiet or world.rank else choose_display()
    wanted = LaunchOptions(options.job, started, options.output, options.set, options.task, True)
    try:
        results = launch(wanted, world, display, signals)
    except (InputError, StorageError) as refusal:
        if world.rank == 0:
            raise
        return exit_code(refusal)
    if results:
        from hpcpimc.cli.tables import print_tables

        print_tables(results, options.details)
    return 0


def example(options: Namespace) -> int:
    """List the bundled jobs and their tables, or print one."""
    from hpcpimc.reader.files.document import suggest

    files = [*sorted(JOBS.glob("*.yaml")), *JOBS.glob("*.dat")]
    jobs = {path.name.removesuffix(".yaml"): path.read_text(encoding="utf-8") for path in files}
    if options.name is None:
        for name, text in jobs.items():
            print(f"{name:<24}{text.splitlines()[0].lstrip('# ')}")
    elif (name := options.name.removesuffix(".yaml")) in jobs:
        print(jobs[name], end="")
    else:
        raise InputError(f"there is no example '{name}'. {suggest(name, jobs)}")
    return 0


def check(options: Namespace) -> int:
    """Validate a job, and print it with its defaults filled in, and what it will cost."""
    from hpcpimc.cli.check import print_check
    from hpcpimc.reader.requests import read_requests

    arguments = [options.job, *(f"--set={each}" for each in options.set)]
    print_check(arguments, read_requests(options.job, options.set, options.task))
    return 0


def status(options: Namespace) -> int:
    """Print how far a run or scan has come. Exit 0 if it is finished, and 3 if not."""
    from hpcpimc.cli.status import print_status

    return 0 if print_status(options.directory) else 3


def analyze(options: Namespace) -> int:
    """Print the results of stored runs or scans, as of their last checkpoints."""
    from hpcpimc.analysis.scan import load_any
    from hpcpimc.cli.tables import print_tables
    from hpcpimc.launch.plan import Display
    from hpcpimc.report.rows import result_rows, to_csv

    results = load_any(options.directories)
    if options.json:
        print(results.to_json())
    elif options.csv:
        print(to_csv(result_rows(results)), end="")
    else:
        print_tables(results, options.details)
    for warning in results.warnings:
        Display().warn(warning)
    return 0


def report(options: Namespace) -> int:
    """Write DIR/report.html: a verdict, the results, figures and a methods paragraph."""
    from hpcpimc.analysis.scan import load_any
    from hpcpimc.results import public

    results, page = public(load_any([options.directory])), options.directory / "report.html"
    results.report(page, options.export)
    print(*results.verdict().splitlines()[:-1], page, sep="\n")
    return 0


def schema(options: Namespace) -> int:
    """Print the JSON schema of a job file, with which an editor completes and checks it."""
    from hpcpimc.reader.schema import json_schema

    print(json.dumps(json_schema(), indent=1))
    return 0


def slurm(options: Namespace) -> int:
    """Print or submit a batch script that requeues itself until the job is finished."""
    from hpcpimc.cli.batch import batch_script, submit
    from hpcpimc.reader.requests import read_requests

    script = batch_script(options, read_requests(options.job, options.set))
    if options.submit:
        return submit(script)
    print(script, end="")
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "example": example,
    "check": check,
    "status": status,
    "analyze": analyze,
    "report": report,
    "slurm": slurm,
    "schema": schema,
}
