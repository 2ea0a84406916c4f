"""Results on standard output, as tables or CSV."""

import csv
import math
import sys
from collections.abc import Sequence

from rich.console import Console
from rich.table import Table

from hpcpimc.analysis.observables import is_extensive
from hpcpimc.analysis.results import Estimate, Point, Results, ScanResults, TemperatureResults
from hpcpimc.simulation.plan import clock

OVERVIEW = ("energy", "heat_capacity", "pressure", "superfluid_fraction", "exchange_fraction")
UNRELIABLE_MARK = "A * marks an unreliable error bar."
FIELDS = ("mean", "error", "tau_int", "reliable")


def print_tables(results: Results | ScanResults) -> None:
    console = Console(width=250, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if isinstance(results, Results):
        _print_run(console, results)
        return
    console.print(f"{results.directory or 'Runs'}: {results.state}. {UNRELIABLE_MARK}")
    console.print(_overview([(_labels(point, results), point.pooled) for point in results.points]))
    if results.missing_tasks:
        console.print(f"Missing tasks: {','.join(map(str, results.missing_tasks))}")


def _print_run(console: Console, results: Results) -> None:
    physical = results.job["units"] == "physical"
    console.print(
        f"{results.directory}: {results.state}. Particles: {results.particles}. "
        f"Replicas: {results.replicas}. Sweeps: {results.sweeps:,}. "
        f"CPU time: {clock(sum(results.cpu_seconds.values()))}."
    )
    console.print(f"Units: {'K, angstrom and k_B' if physical else 'reduced'}; tau_int in sweeps.")
    if not results.sweeps:
        return
    for each in results.results:
        console.print(f"\nT = {each.temperature:g}{' K' * physical}, {each.slices} slices")
        console.print(_observables(each, results))
        console.print(_moves(each))
    if len(results.results) > 1:
        console.print(f"\nOverview. {UNRELIABLE_MARK}")
        console.print(_overview([({}, results)]))
    if results.round_trips is not None:
        console.print(
            f"Round trips from the coldest temperature to the hottest: {results.round_trips}"
        )


def print_csv(results: Results | ScanResults) -> None:
    """One row for each temperature of each point."""
    if isinstance(results, Results):
        runs = [({"directory": results.directory}, results)]
    else:
        runs = [
            ({**each.parameters, "directory": each.directories[0]}, each.pooled)
            for each in results.points
        ]
    rows = [
        {
            **labels,
            "particles": run.particles,
            "replicas": run.replicas,
            "sweeps": run.sweeps,
            "temperature": each["temperature"],
            "slices": each["slices"],
            "swap_acceptance": each["swap_acceptance"],
            **{
                name if field == "mean" else f"{name}_{field}": estimate[field]
                for name, estimate in each["observables"].items()
                for field in FIELDS
            },
        }
        for labels, run in runs
        for each in run.to_dict()["results"]
    ]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(sys.stdout, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)


def with_error(estimate: Estimate, divisor: int = 1) -> str:
    """The mean and its error, both to the error's second digit."""
    mean, error = estimate.mean / divisor, estimate.error / divisor
    if math.isnan(mean):
        return "?"
    if not error > 0:
        return f"{mean:.6g}" if error == 0 else f"{mean:.6g} +- ?"
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f"{mean:.{decimals}f} +- {error:.{decimals}f}"


def _observables(results: TemperatureResults, run: Results) -> Table:
    counts = {each["species"]: each["count"] for each in run.job["system"]["particles"]}
    table = _table("observable", "value", "per particle", "tau_int")
    table.add_column()
    for name, estimate in results.observables.items():
        particles = counts.get(name.partition(".")[2], run.particles)
        table.add_row(
            name,
            with_error(estimate),
            with_error(estimate, particles) if is_extensive(name) else "",
            f"{estimate.tau_int:.1f}" if math.isfinite(estimate.tau_int) else "",
            "" if estimate.reliable else f"UNRELIABLE: {', '.join(estimate.problems)}",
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


def _labels(point: Point, scan: ScanResults) -> dict[str, object]:
    name = dict(point.parameters)
    if not (name and scan.directory):
        name["directory"] = point.directories[0]
    return {**name, "runs": len(point.directories), "sweeps": f"{point.pooled.sweeps:,}"}


def _overview(runs: Sequence[tuple[dict[str, object], Results]]) -> Table:
    rows = []
    for labels, results in runs:
        for each in results.results:
            row = {**labels, "T": f"{each.temperature:.4g}"}
            for name in filter(each.observables.__contains__, OVERVIEW):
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
