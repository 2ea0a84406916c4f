"""The report: one HTML page that needs no other file, and the export of its parts."""

import base64
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import yaml

from hpcpimc.analysis.results import RunSummary, ScanSummary
from hpcpimc.error_bars.estimate import Estimate, with_error
from hpcpimc.errors import InputError, StorageError
from hpcpimc.observables import with_role
from hpcpimc.observables.base import Role
from hpcpimc.report.figures import catalogue, figure_of, render
from hpcpimc.report.labels import (
    Run,
    Summary,
    axis_title,
    divisor,
    runs_of,
    system_title,
    title_and_unit,
    with_unit,
)
from hpcpimc.report.methods import describe_methods
from hpcpimc.report.rows import all_sheets, result_rows, to_csv
from hpcpimc.report.verdict import judge
from hpcpimc.storage.files import publish, write_partial
from hpcpimc.version import __version__

PAGE_DPI, EXPORT_DPI = 160, 300


@dataclass(frozen=True)
class Cell:
    text: str
    problems: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[dict[str, Cell]]  # by the title of the column

    @property
    def columns(self) -> list[str]:
        """The titles of the columns that hold anything."""
        titles = dict.fromkeys(title for row in self.rows for title in row)
        return [t for t in titles if any(t in row and row[t].text for row in self.rows)]


def write_report(summary: Summary, path: Path, export: bool) -> None:
    runs, folder = runs_of(summary), path.with_suffix("")
    if export and folder == path:
        raise InputError(f"{path} would name both the page and its folder. End it with .html.")
    parts: dict[str, bytes] = {}
    sections: dict[str, list[dict[str, str]]] = defaultdict(list)
    for name, plot in catalogue(summary).items():
        figure = figure_of(plot)
        image = _encoded(render(figure, "png", PAGE_DPI))
        sections[plot.section].append({"name": name, "caption": plot.caption, "image": image})
        figure.set_layout_engine("none")  # it is laid out now, which took most of the time
        for form in ("pdf", "png") if export else ():
            parts[f"{name}.{form}"] = render(figure, form, EXPORT_DPI)
    if export:
        parts |= {
            f"{name}.csv": to_csv(rows).encode() for name, rows in all_sheets(summary).items()
        }

    details = list(_details(runs))
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(template, autoescape=True, undefined=jinja2.StrictUndefined).render(
        title=system_title(summary),
        directory=summary.directory.resolve().name if summary.directory else "",
        version=__version__,
        state=summary.state,
        verdict=judge(summary),
        tables=[*_limits(summary), _overview(runs) if len(details) > 1 else None],
        details=details,
        csv=_encoded(to_csv(result_rows(summary)).encode()),
        sections=sections,
        methods=describe_methods(summary),
        job=yaml.safe_dump(runs[0].results.job, sort_keys=False, default_flow_style=None)
        if runs
        else "",
    )
    for name, data in parts.items():
        _write(folder / re.sub(r"[^\w.+-]", "_", name), data)
    _write(path, page.encode(errors="replace"))


def _overview(runs: list[Run]) -> Table:
    rows = []
    for run in runs:
        results = run.results
        for at in results.results:
            row = {key: Cell(str(value)) for key, value in run.parameters.items()}
            row[with_unit("T", "K", results)] = Cell(f"{at.temperature:.4g}")
            for name in filter(at.observables.__contains__, with_role(Role.OVERVIEW)):
                row[axis_title(name, results)] = _cell(at.observables[name], divisor(name, results))
            if math.isfinite(at.swap_acceptance):
                row["Swaps up"] = Cell(f"{at.swap_acceptance:.0%}")
            rows.append(row)
    return Table("Overview", rows)


def _details(runs: list[Run]) -> Iterator[Table]:
    for run in runs:
        for at in (each for each in run.results.results if each.observables):
            rows = [
                _row(name, estimate, run.results, "τ_int (sweeps)", Cell(_time(estimate)))
                for name, estimate in at.observables.items()
            ]
            yield Table(run.label_at(at.temperature), rows)


def _limits(summary: Summary) -> Iterator[Table]:
    for limit in summary.extrapolations if isinstance(summary, ScanSummary) else ():
        run = limit._runs[-1]
        column = f"Bias of the total with {limit.slices[-1]} slices"
        rows = [
            _row(name, estimate, run, column, _cell(limit.bias[name], 1))
            for name, estimate in limit.observables.items()
        ]
        heading = Run(limit.parameters, run).label_at(limit.temperature)
        yield Table(f"At zero time step: {heading}", rows)


def _row(
    name: str, estimate: Estimate, run: RunSummary, column: str, last: Cell
) -> dict[str, Cell]:
    (title, unit), count = title_and_unit(name, run), divisor(name, run)
    return {
        "Observable": Cell(title),
        "Value": _cell(estimate, 1),
        "Per particle": _cell(estimate, count) if count > 1 else Cell(""),
        "Unit": Cell(unit),
        column: last,
        "Problems": Cell(", ".join(estimate.problems)),
    }


def _cell(estimate: Estimate, count: int) -> Cell:
    return Cell(with_error(estimate, count, "±"), estimate.problems)


def _time(estimate: Estimate) -> str:
    return f"{estimate.tau_int:.1f}" if math.isfinite(estimate.tau_int) else ""


def _encoded(data: Any) -> str:
    return base64.b64encode(data).decode()


def _write(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"cannot write to {path.parent}: {error.strerror}.") from None
    write_partial(path, data)
    publish(path)
