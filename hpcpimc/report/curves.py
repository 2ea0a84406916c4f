"""Curves, with their error bands."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from hpcpimc.error_bars.estimate import Curve
from hpcpimc.observables import curves_of
from hpcpimc.observables.base import CurveDescription
from hpcpimc.report.labels import Run, in_units, with_unit
from hpcpimc.report.style import MOST_LINES, Plot, a_few, colours, finish

CAPTION = "Bands are one standard error. Dashed lines have unreliable ones."
MAP_CAPTION = "At the lowest temperature, and for the last point of a scan."
FAINTEST = 0.01  # of a map's peak


def curve_plots(runs: Sequence[Run]) -> Iterator[tuple[str, Plot]]:
    figures: dict[str, dict[str, CurveDescription]] = defaultdict(dict)
    for run in runs:
        for name, described in curves_of(run.results._job).items():
            if name in run.results.results[0].curves:
                figures[described.figure or name][name] = described
    for name, curves in figures.items():
        if name in curves and any(curves[name].second_axis):
            yield name, Plot("Curves", MAP_CAPTION, partial(_map, runs, name, curves[name]))
        else:
            yield name, Plot("Curves", CAPTION, partial(_bands, runs, curves))


def _map(runs: Sequence[Run], name: str, described: CurveDescription, figure: Figure) -> None:
    """Only as far as it has any weight."""
    run = [each for each in runs if name in each.results.results[0].curves][-1]
    at, axes = run.results.results[0], figure.subplots()
    curve, (x, quantity) = at.curves[name], described.axes
    assert curve.y is not None
    mesh = axes.pcolormesh(curve.x, curve.y, curve.mean.T, cmap="magma", rasterized=True)
    figure.colorbar(mesh, location="bottom", label=with_unit(*quantity, run.results))
    rows, columns = np.nonzero(curve.mean > FAINTEST * curve.mean.max())
    reach = 1.3 * np.abs(np.r_[curve.x[rows], curve.y[columns]]).max(initial=0) or np.inf
    x_limits, y_limits = (np.clip(c[[0, -1]], -reach, reach) for c in (curve.x, curve.y))
    axes.set(xlim=x_limits, ylim=y_limits, aspect="equal")
    title = run.label_at(at.temperature) + f", {described.suffix[1:]}" * bool(described.suffix)
    axes.set_title(title + " (unreliable)" * (not curve.reliable), fontsize=9)
    finish(axes, with_unit(*x, run.results), with_unit(*described.second_axis, run.results))


def _bands(runs: Sequence[Run], curves: Mapping[str, CurveDescription], figure: Figure) -> None:
    """A line for a few temperatures of a run, or for the coldest of a few points of a scan."""
    runs = [run for run in runs if curves.keys() & run.results.results[0].curves.keys()]
    first, most = runs[0].results, MOST_LINES // len(curves)
    lines = [
        (f"{each.legend}, {run.label_at(at.temperature)}".lstrip(", "), at.curves[name])
        for run in a_few(runs, most)
        for at in a_few(run.results.results, most if len(runs) == 1 else 1)
        for name, each in curves.items()
        if name in at.curves
    ]
    axes = figure.subplots()
    (label, curve), described = lines[0], next(iter(curves.values()))
    if curve.tau is not None:
        axes.set_title(label, fontsize=9)
        lines = [
            (
                f"q = {curve.x[n]:.3g} {in_units('Å⁻¹', first)}",
                Curve(curve.tau, curve.mean[n], curve.error[n], curve.reliable),
            )
            for n in a_few(range(len(curve.x)))
        ]
    for (label, curve), colour in zip(lines, colours(len(lines)), strict=True):
        style = described.marker + ("-" if curve.reliable else "--")
        axes.plot(curve.x, curve.mean, style, color=colour, label=label)
        low, high = curve.mean - curve.error, curve.mean + curve.error
        axes.fill_between(curve.x, low, high, color=colour, alpha=0.25, linewidth=0)
    x, (title, unit) = described.axes
    title += f" of {described.suffix[1:].replace('.', '-')}" * bool(described.suffix)
    finish(axes, with_unit(*x, first), with_unit(title, unit, first))
