"""The results that `run` and `load` return. Matplotlib is imported only for a figure."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from hpcpimc.analysis.results import RunSummary, ScanSummary
from hpcpimc.reader.files.text import user_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _Reports:
    def to_rows(self) -> list[dict[str, Any]]:
        """A flat row for each temperature of each point, as for `pandas.DataFrame`."""
        from hpcpimc.report.rows import result_rows

        return result_rows(self._results)

    def verdict(self) -> str:
        """Whether these numbers can be trusted, and if not, what to change."""
        from hpcpimc.report.verdict import judge

        return str(judge(self._results))

    def methods(self) -> str:
        """The model and the settings in words, with references."""
        from hpcpimc.report.methods import describe_methods

        return str(describe_methods(self._results))

    def plot_names(self) -> list[str]:
        """The names of the figures that these results have."""
        from hpcpimc.report.figures import catalogue

        return list(catalogue(self._results))

    def plot(self, name: str) -> "Figure":
        """One of the report's figures, by one of the `plot_names`."""
        from hpcpimc.report.figures import draw

        return draw(self._results, name)

    def report(self, path: str | os.PathLike[str], export: bool = False) -> None:
        """Write the HTML page. `export` adds a folder of its figures and tables, named like it."""
        from hpcpimc.report.page import write_report

        write_report(self._results, user_path(path), export)

    @property
    def _results(self) -> RunSummary | ScanSummary:
        return cast(RunSummary | ScanSummary, self)


class Results(_Reports, RunSummary):
    """The results of one run, as in `results.at(1.0).observables["energy"].mean`.

    Attributes:
        results: For each temperature, in ascending order, a record with its `temperature`, its
            `observables` (each an `Estimate`) and `curves` (each a `Curve`) by name, how its
            `moves` fared, and the `swap_acceptance` with the next temperature up.
        warnings: What to know before trusting the numbers. Each is a `RunWarning`.
        state: "running", "stopped" or "finished".
        sweeps: The measured sweeps of each replica, of which the first `dropped_sweeps` are left
            out as not yet in equilibrium.
        replicas: The number of independent copies, each of so many `particles`.
        round_trips: How often a walker went up and down the ladder, or None without tempering.
        switches: How often a cluster went from its solid to its liquid state or back, or None if
            the run found no two states.
        cpu_seconds: The time of all ranks, for "equilibration" and for "production".
        balance: For a ladder, the share of its time that a rank for each walker would work.
        waiting: The share of the ranks' production time that went in waiting for each other.
        job: The job as a dict, with its defaults filled in.
        directory: Where the run is stored, in that `format` and by that `version` of hpcpimc.
    """


class ScanResults(_Reports, ScanSummary):
    """The results of a scan, or of the repeats of an array.

    Attributes:
        points: For each set of scanned `parameters`, a record with its `tasks`, their
            `directories`, and their `pooled` `Results`.
        extrapolations: For runs that differ only in the time step, a record of each `temperature`
            with the `observables` at zero time step, and the `bias` of the finest run.
        missing_tasks: The tasks that have stored nothing yet.
        warnings: Those of the scan and of each point. Each is a `RunWarning`.
        state: "running", "stopped" or "finished".
        directory: Where the scan is stored.
    """


def public(found: RunSummary | ScanSummary) -> Results | ScanResults:
    if isinstance(found, RunSummary):
        return Results(**vars(found))
    points = [replace(each, pooled=Results(**vars(each.pooled))) for each in found.points]
    return ScanResults(**vars(replace(found, points=points)))
