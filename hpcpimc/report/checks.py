"""The figures that show whether a run is sound: traces, plateaus, and the walk of replicas."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from hpcpimc.analysis.results import Diagnostics, RunSummary, Trace
from hpcpimc.report.labels import axis_title, divisor, in_units, title_and_unit, with_unit
from hpcpimc.report.style import Plot, a_few, colours, finish

TRACES = (
    "Block means at the coldest temperature, with a line for each of up to four replicas. They "
    "should be level, and alike. A grey start is left out of the results."
)
PLATEAUS = (
    "The error bar over its value for the shortest blocks. It should level off by the dot, which "
    "is the length that the results use."
)
WALK = "Each line is a walker of the first replica. All should reach both ends, many times."


def check_plots(run: RunSummary, found: Diagnostics, section: str) -> Iterator[tuple[str, Plot]]:
    yield "traces", Plot(section, TRACES, partial(_traces, run, found))
    yield "blocking", Plot(section, PLATEAUS, partial(_plateaus, run, found))
    if found.walk:
        yield "walk", Plot(section, WALK, partial(_walk, run, found.walk))


def _varying(found: Diagnostics) -> list[str]:
    traces = found.traces[0]
    names = [name for name, each in traces.items() if np.any(each.values != each.values[:1, :1])]
    return names or [*traces][:1]


def _traces(run: RunSummary, found: Diagnostics, figure: Figure) -> None:
    names = _varying(found)
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    figure.set_figheight(max(3.4, 1.1 * len(names)))
    for axes, name in zip(panels, names, strict=True):
        trace = found.traces[0][name]
        for values, colour in zip(trace.values, colours(len(trace.values)), strict=True):
            axes.plot(trace.sweeps, values / divisor(name, run), color=colour, linewidth=0.6)
        if run.dropped_sweeps:
            axes.axvspan(0, run.dropped_sweeps, color="0.85", linewidth=0)
        axes.set_title(axis_title(name, run), loc="left", fontsize=8, pad=2)
    finish(panels[-1], "Measured sweeps", "")


def _plateaus(run: RunSummary, found: Diagnostics, figure: Figure) -> None:
    levels, names = a_few(range(len(run.results)), 2), _varying(found)
    panels = figure.subplots(len(levels), sharex=True, squeeze=False)[:, 0]
    figure.set_figheight(max(3.4, 2.2 * len(levels)))
    for axes, level in zip(panels, levels, strict=True):
        for name, colour in zip(names, colours(len(names)), strict=True):
            curve = found.plateaus[level][name]
            if not (len(curve.x) and curve.mean[0] > 0):
                continue
            growth, noise = curve.mean / curve.mean[0], curve.error / curve.mean[0]
            label = title_and_unit(name, run)[0] if level == 0 else None
            axes.plot(curve.x, growth, color=colour, label=label)
            axes.fill_between(
                curve.x, growth - noise, growth + noise, color=colour, alpha=0.2, lw=0
            )
            used = curve.x == found.block_sweeps[level]
            axes.plot(curve.x[used], growth[used], "o", color=colour)
            axes.set_xscale("log")
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter="")
        title = f"T = {run.results[level].temperature:.4g} {in_units('K', run)}"
        axes.set_title(title, loc="left", fontsize=8, pad=2)
        finish(axes, "Sweeps in a block" * (level == levels[-1]), "Growth of the error")


def _walk(run: RunSummary, walk: Trace, figure: Figure) -> None:
    axes, shown = figure.subplots(), a_few(list(walk.values), 3)
    for temperatures, colour in zip(shown, colours(len(shown)), strict=True):
        axes.step(walk.sweeps, temperatures, color=colour, linewidth=0.7)
    axes.set_title(f"{run.round_trips} round trips by all walkers", loc="left", fontsize=8)
    finish(axes, "Measured sweeps", with_unit("Temperature", "K", run))
