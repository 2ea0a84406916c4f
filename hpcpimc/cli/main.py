"""The command line, and the exit code of each outcome."""

import argparse
import difflib
import os
import sys
import time
from typing import NoReturn

import mpi4py

from hpcpimc.cli import commands
from hpcpimc.errors import PLAIN_ERRORS, InputError, exit_code
from hpcpimc.launch.allocation import launched_tasks
from hpcpimc.reader.files.text import user_path
from hpcpimc.version import __version__

OVERVIEW = """\
other commands:
  hpcpimc example [NAME]        list the bundled jobs, or print one
  hpcpimc check JOB.yaml        validate a job; print its defaults and its cost
  hpcpimc status DIR            how far a run or scan has come
  hpcpimc analyze DIR...        results from what is stored
  hpcpimc report DIR            write DIR/report.html, with a verdict and figures
  hpcpimc slurm JOB.yaml        print or --submit a batch script
  hpcpimc schema                print the JSON schema of a job, for editors

To begin:  hpcpimc example minimal > job.yaml; hpcpimc job.yaml"""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def dispatch(arguments: list[str], started: float) -> int:
    try:
        if arguments and arguments[0] in commands.COMMANDS:
            options = _command_parser(arguments[0]).parse_args(arguments[1:])
            mpi4py.rc.initialize = False  # a parallel h5py would start MPI
            return commands.COMMANDS[arguments[0]](options)
        _refuse_unknown_command(arguments)
        return commands.run(_run_parser().parse_args(arguments or ["--help"]), started)
    except BrokenPipeError:  # as in `hpcpimc analyze DIR | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except PLAIN_ERRORS as error:
        if launched_tasks()[0] == 0:
            print(
                f"hpcpimc: error: {str(error) or type(error).__name__}", file=sys.stderr, flush=True
            )
        else:
            time.sleep(1)  # the launcher may end the first task as soon as another one exits
        return exit_code(error)


def _refuse_unknown_command(arguments: list[str]) -> None:
    """In `hpcpimc analyse DIR`, it is the first word that is wrong."""
    words = [each for each in arguments[:2] if not each.startswith("-")]
    if len(words) == 2 and not os.path.isfile(words[0]):
        close = difflib.get_close_matches(words[0], commands.COMMANDS, n=1)
        fix = f"Did you mean '{close[0]}'?" if close else "To run a job: hpcpimc JOB.yaml"
        raise InputError(f"'{words[0]}' is neither a command nor a file. {fix}")


def _run_parser() -> Parser:
    parser = Parser(
        "hpcpimc",
        description="Run a path integral Monte Carlo job, on as many ranks as mpirun starts.\n"
        "The same command resumes a stopped run, and prints the results of a finished one.",
        epilog=OVERVIEW,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    _add_job(parser)
    _add_output(parser)
    _add_task(parser, "by default SLURM_ARRAY_TASK_ID, or else all in turn")
    _add_details(parser)
    parser.add_argument("--quiet", action="store_true", help="print only results and warnings")
    parser.add_argument("--version", action="version", version=f"hpcpimc {__version__}")
    return parser


def _command_parser(command: str) -> Parser:
    parser = Parser(
        f"hpcpimc {command}", description=commands.COMMANDS[command].__doc__, allow_abbrev=False
    )
    if command == "example":
        parser.add_argument("name", nargs="?", metavar="NAME")
    elif command == "check":
        _add_job(parser)
        _add_task(parser, "by default all")
    elif command == "slurm":
        _add_job(parser)
        _add_output(parser)
        _add_batch(parser)
    elif command == "status":
        parser.add_argument("directory", type=user_path, metavar="DIR")
    elif command == "report":
        parser.add_argument("directory", type=user_path, metavar="DIR")
        explanation = "also write the figures as PDF and PNG, and CSV tables, to DIR/report/"
        parser.add_argument("--export", action="store_true", help=explanation)
    elif command == "analyze":
        parser.add_argument("directories", type=user_path, nargs="+", metavar="DIR")
        form = parser.add_mutually_exclusive_group()
        _add_details(parser)
        form.add_argument("--json", action="store_true", help="print what summary.json holds")
        form.add_argument("--csv", action="store_true", help="print a row for each temperature")
    return parser


def _add_job(parser: Parser) -> None:
    parser.add_argument("job", metavar="JOB.yaml")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY.PATH=VALUE",
        help="override a key of the job; repeatable",
    )


def _add_output(parser: Parser) -> None:
    parser.add_argument("--output", type=user_path, metavar="DIR", help="the run directory")


def _add_details(parser: Parser) -> None:
    explanation = "also print every observable and move, at each temperature"
    parser.add_argument("--details", action="store_true", help=explanation)


def _add_task(parser: Parser, default: str) -> None:
    explanation = f"one task of the scan, or one repeat of a job with none; {default}"
    parser.add_argument("--task", type=int, metavar="N", help=explanation)


def _add_batch(parser: Parser) -> None:
    add = parser.add_argument
    add("--ranks", type=count, metavar="R", help="of each task; by default one for each walker")
    add("--time", help="of each allocation; by default run.walltime, or 4h")
    add("--memory", metavar="SIZE", help="of each rank, as in 2G; by default from the forecast")
    add("--partition")
    add("--account")
    add("--throttle", type=count, metavar="N", help="the most tasks that run at once")
    add("--repeats", type=count, metavar="N", help="an array of independent repeats of the job")
    add("--launcher", help="in place of mpirun, as in 'srun --mpi=pmix'")
    add("--submit", action="store_true", help="pass the script to sbatch")


def count(text: str) -> int:
    """A whole number of at least 1. argparse names this function in its message."""
    if int(text) < 1:
        raise ValueError(text)
    return int(text)
