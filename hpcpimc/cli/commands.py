"""The commands. Each imports what it needs when it runs, since most ranks need little."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import hpcpimc
from hpcpimc.errors import InputError
from hpcpimc.simulation.plan import Display

PACKAGE = Path(hpcpimc.__file__).parent
# A wheel holds the jobs inside the package, and a source folder beside it.
JOBS = PACKAGE / "jobs" if (PACKAGE / "jobs").is_dir() else PACKAGE.parent / "jobs"


def run(options: Namespace, started: float) -> int:
    from hpcpimc.cli.progress import choose_display
    from hpcpimc.simulation.launch import launch
    from hpcpimc.simulation.world import join_world

    world = join_world()
    display = Display() if options.quiet or world.rank else choose_display()
    output = options.output and options.output.expanduser()
    if results := launch(options.job, world, display, output, options.set, started):
        from hpcpimc.cli.tables import print_results

        print_results(results)
    return 0


def example(options: Namespace) -> int:
    """List the bundled jobs, or print one."""
    from hpcpimc.job.document import suggest

    jobs = {path.stem: path.read_text(encoding="utf-8") for path in sorted(JOBS.glob("*.yaml"))}
    if options.name is None:
        for name, text in jobs.items():
            print(f"{name:<16}{text.splitlines()[0].lstrip('# ')}")
    elif (name := options.name.removesuffix(".yaml")) in jobs:
        print(jobs[name], end="")
    else:
        raise InputError(f"there is no example '{name}'. {suggest(name, jobs)}")
    return 0


def check(options: Namespace) -> int:
    """Validate a job, and print it with its defaults filled in, and what it will cost."""
    import yaml

    from hpcpimc.job.reader import read_request
    from hpcpimc.simulation.forecast import forecast

    request = read_request(options.job, options.set)
    lines = list(forecast(request.job, request.start))
    print(yaml.safe_dump(request.job.to_dict(), sort_keys=False, default_flow_style=None))
    for line in (f"Output: {request.output}", *lines):
        print(f"# {line}")
    return 0


def status(options: Namespace) -> int:
    """Print how far a run has come. Exit 0 if it is finished, and 3 if not."""
    from hpcpimc.storage.directory import RunDirectory

    header = RunDirectory(options.directory).header()
    run = header.job.run
    state = "running, or killed since" if header.state == "running" else header.state
    print(
        f"{options.directory}: {state}; "
        f"equilibration {min(header.sweep, run.equilibration):,} of {run.equilibration:,}, "
        f"production {header.measured:,} of {run.sweeps:,} sweeps"
    )
    return 0 if header.state == "finished" else 3


def analyze(options: Namespace) -> int:
    """Print the results of stored runs, as of their last checkpoints."""
    from hpcpimc.cli.tables import print_csv, print_results

    runs = [hpcpimc.load(directory) for directory in options.directories]
    if options.json:
        summaries = [results.to_dict() for results in runs]
        print(json.dumps(summaries if len(runs) > 1 else summaries[0], indent=2, allow_nan=False))
    elif options.csv:
        print_csv(runs)
    for results in runs:
        if not (options.json or options.csv):
            print_results(results)
        sys.stdout.flush()
        for warning in results.warnings:
            Display().warn(f"{results.directory}: {warning}" if len(runs) > 1 else warning)
    return 0


COMMANDS: dict[str, Callable[[Namespace], int]] = {
    "example": example,
    "check": check,
    "status": status,
    "analyze": analyze,
}
