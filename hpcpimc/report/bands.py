"""Curves, with their error bands."""

from collections.abc import Iterator, Sequence
from functools import partial

from matplotlib.figure import Figure

from hpcpimc.analysis.results import Curve, Results
from hpcpimc.report.labels import Run, in_units, with_unit
from hpcpimc.report.style import Plot, a_few, colours, finish

CAPTION = "Bands are one standard error. Dashed lines have unreliable ones."
DISTANCE, WAVENUMBER, TIME = ("r", "Å"), ("q", "Å⁻¹"), ("τ", "K⁻¹")
# The title and the physical unit of each axis.
AXES = {
    "correlation": (TIME, ("Correlation", "Å²")),
    "cycles": (("Cycle length", ""), ("Share of the particles", "")),
    "density": (DISTANCE, ("Density", "Å⁻{d}")),
    "density_matrix": (("s", "Å"), ("n(s)", "")),
    "momentum_distribution": (("k", "Å⁻¹"), ("n(k)", "Å{d}")),
    "pair_distribution": (DISTANCE, ("Pair distribution", "Å⁻¹")),
    "scattering_function": (TIME, ("F(q, τ)", "")),
    "structure_factor": (WAVENUMBER, ("S(q)", "")),
    "superfluid_density": (DISTANCE, ("Superfluid density", "Å⁻{d}")),
}
IN_A_BOX = {"pair_distribution": ("g(r)", ""), "momentum_distribution": ("n(k)", "")}


def curve_plots(runs: Sequence[Run]) -> Iterator[tuple[str, Plot]]:
    for name in dict.fromkeys(name for run in runs for name in run.results.results[0].curves):
        yield name, Plot("Curves", CAPTION, partial(_bands, runs, name))


def _bands(runs: Sequence[Run], name: str, figure: Figure) -> None:
    """A line for a few temperatures of a run, or for the coldest of a few points of a scan."""
    runs = [run for run in runs if name in run.results.results[0].curves]
    first, lines = runs[0].results, []
    for run in a_few(runs):
        for at in a_few(run.results.results) if len(runs) == 1 else run.results.results[:1]:
            lines.append((run.label_at(at.temperature), at.curves[name]))
    axes = figure.subplots()
    (label, curve), (kind, *species) = lines[0], name.split(".")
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
        style = "o" * (kind == "cycles") + ("-" if curve.reliable else "--")
        axes.plot(curve.x, curve.mean, style, color=colour, label=label)
        low, high = curve.mean - curve.error, curve.mean + curve.error
        axes.fill_between(curve.x, low, high, color=colour, alpha=0.25, linewidth=0)
    x, (title, unit) = _axes_of(kind, first)
    title += f" of {'-'.join(species)}" * bool(species)
    finish(axes, with_unit(*x, first), with_unit(title, unit, first))


def _axes_of(kind: str, run: Results) -> tuple[tuple[str, str], tuple[str, str]]:
    system, (x, y) = run.job["system"], AXES[kind]
    if system["box"] != "none":
        y = IN_A_BOX.get(kind, y)
    elif kind == "correlation" and system["external_potential"] == "none":
        y = (y[0], "Å⁴")
    return ("x", "Å") if kind == "density" and system["dimensions"] == 1 else x, y
