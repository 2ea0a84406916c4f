"""Results on standard output, as tables."""

import math
from collections.abc import Sequence

from rich.console import Console
from rich.table import Table

from hpcpimc.analysis.results import (
    Extrapolation,
    Point,
    RunSummary,
    ScanSummary,
    TemperatureResults,
)
from hpcpimc.error_bars.estimate import Estimate, with_error
from hpcpimc.launch.plan import clock
from hpcpimc.observables import with_role
from hpcpimc.observables.base import Role
from hpcpimc.report.labels import Run, divisor, is_extensive, runs_of
from hpcpimc.report.verdict import judge


def print_tables(results: RunSummary | ScanSummary, details: bool) -> None:
    """One table and the verdict. The `details` add a table for each temperature."""
    console = Console(width=250, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if isinstance(results, RunSummary):
        _print_run(console, results, details)
    else:
        _print_scan(console, results, details)
    console.print(f"\n{judge(results).headline}")
    runs = [each.results for each in runs_of(results)]
    if not details and any(each.sweeps for each in runs):
        more = "every observable" if len(runs[0].results) > 1 or runs[1:] else "the moves"
        console.print(f"Add --details for {more}. `hpcpimc report` makes a page with figures.")


def _print_scan(console: Console, results: ScanSummary, details: bool) -> None:
    console.print(f"{results.directory or 'Runs'}: {results.state}.")
    _print_overview(console, [(_labels(point, results), point.pooled) for point in results.points])
    for limit in results.extrapolations:
        _print_limit(console, limit)
    if results.missing_tasks:
        console.print(f"Missing tasks: {','.join(map(str, results.missing_tasks))}")
    for run in runs_of(results) if details else ():
        _print_temperatures(console, run, with_moves=True)


def _print_run(console: Console, results: RunSummary, details: bool) -> None:
    physical = results.job["units"] == "physical"
    dropped = f", less the first {results.dropped_sweeps:,}" * bool(results.dropped_sweeps)
    console.print(
        f"{results.directory}: {results.state}. Particles: {results.particles}. "
        f"Replicas: {results.replicas}. Sweeps: {results.sweeps:,}{dropped}. "
        f"CPU time: {clock(sum(results.cpu_seconds.values()))}."
    )
    console.print(f"Units: {'K, angstrom and k_B' if physical else 'reduced'}.")
    if not results.sweeps:
        return
    if several := len(results.results) > 1:
        console.print()
        _print_overview(console, [({}, results)])
    if details or not several:
        _print_temperatures(console, Run({}, results), with_moves=details)
    if results.switches is not None:
        console.print(f"Switches between the solid and the liquid state: {results.switches}")
    if results.round_trips is not None and details:
        console.print(
            f"\nRound trips from the coldest temperature to the hottest: {results.round_trips}"
        )
        console.print(
            f"Balance: {_percent(results.balance)}. Waiting: {_percent(results.waiting)}."
        )


def _print_temperatures(console: Console, run: Run, with_moves: bool) -> None:
    for each in (each for each in run.results.results if each.observables):
        console.print(
            f"\n{run.label_at(each.temperature)}, {each.slices} slices; tau_int in sweeps"
        )
        console.print(_observables(each, run.results))
        if with_moves and each.moves:
            console.print(_moves(each))


def _print_overview(console: Console, runs: Sequence[tuple[dict[str, object], RunSummary]]) -> None:
    console.print(_overview(runs))
    tables = [each.observables for _, run in runs for each in run.results]
    if any(not t[name].reliable for t in tables for name in with_role(Role.OVERVIEW, t)):
        console.print("A * marks an UNRELIABLE error bar.")


def _print_limit(console: Console, limit: Extrapolation) -> None:
    labels = "".join(f"{key} = {value}, " for key, value in limit.parameters.items())
    console.print(
        f"\nAt zero time step: {labels}T = {limit.temperature:g}, from "
        f"{', '.join(map(str, limit.slices))} slices and a bias of order {limit.order}"
    )
    table = _table("observable", "value", f"bias with {limit.slices[-1]}")
    table.add_column()
    for name, estimate in limit.observables.items():
        table.add_row(name, with_error(estimate), with_error(limit.bias[name]), _flags(estimate))
    console.print(table)


def _flags(estimate: Estimate) -> str:
    return "" if estimate.reliable else f"UNRELIABLE: {', '.join(estimate.problems)}"


def _observables(results: TemperatureResults, run: RunSummary) -> Table:
    table = _table("observable", "value", "per particle", "tau_int")
    table.add_column()
    for name, estimate in results.observables.items():
        table.add_row(
            name,
            with_error(estimate),
            with_error(estimate, divisor(name, run)) if is_extensive(name) else "",
            f"{estimate.tau_int:.1f}" if math.isfinite(estimate.tau_int) else "",
            _flags(estimate),
        )
    return table


def _moves(results: TemperatureResults) -> str:
    shares = [f"{name} {_percent(move['acceptance'])}" for name, move in results.moves.items()]
    closed = "".join(
        f"; {name} closed in {_percent(move['closed_share'])} of its steps"
        for name, move in results.moves.items()
        if "closed_share" in move
    )
    return f"Accepted: {', '.join(shares)}{closed}"


def _labels(point: Point, scan: ScanSummary) -> dict[str, object]:
    name = dict(point.parameters)
    if not (name and scan.directory):
        name["directory"] = point.directories[0]
    return {**name, "runs": len(point.directories), "sweeps": f"{point.pooled.sweeps:,}"}


def _overview(runs: Sequence[tuple[dict[str, object], RunSummary]]) -> Table:
    rows = []
    for labels, results in runs:
        for each in results.results:
            row = {**labels, "T": f"{each.temperature:.4g}"}
            for name in filter(each.observables.__contains__, with_role(Role.OVERVIEW)):
                estimate, extensive = each.observables[name], is_extensive(name)
                text = with_error(estimate, results.particles if extensive else 1)
                row[f"{name} / N" if extensive else name] = text + " *"[not estimate.reliable]
            if results.round_trips is not None:
                row["swaps up"] = _percent(each.swap_acceptance)
            rows.append(row)
    titles = list(dict.fromkeys(title for row in rows for title in row)) or [""]
    table = _table(*titles)
    for row in rows:
        table.add_row(*(str(row.get(title, "")) for title in titles))
    return table


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=None, pad_edge=False)
    for title in others:
        table.add_column(title, justify="right")
    return table


def _percent(share: float) -> str:
    return f"{share:.{0 if share > 0.1 else 1}%}" if math.isfinite(share) else "-"
