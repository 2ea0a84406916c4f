"""A picture of the paths, coloured by exchange cycle."""

from functools import partial

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hpcpimc.analysis.results import RunSummary, Snapshot
from hpcpimc.report.labels import in_units, with_unit
from hpcpimc.report.style import MOST_LINES, Plot, finish

CAPTION = (
    "The last paths at the coldest temperature. Each cycle of exchanging particles has a colour, "
    "and particles that are on their own are grey."
)
ALONE = (0.6, 0.6, 0.6, 1.0)
PALETTE = [c for c in mpl.colormaps["tab10"](np.arange(10)) if c[0] != c[1]]  # without its grey
MOST_LINKS = 100_000


def portrait_plot(run: RunSummary, paths: Snapshot, section: str) -> Plot:
    return Plot(section, CAPTION, partial(_portrait, run, paths))


def _portrait(run: RunSummary, paths: Snapshot, figure: Figure) -> None:
    box, temperature = run._job.scales.lengths, run.results[0].temperature
    count, layers, dimensions = paths.beads.shape
    kept = np.linspace(0, layers - 1, max(2, min(layers, MOST_LINKS // count))).round().astype(int)
    points = paths.beads[:, kept, :2]
    sides = np.array([np.inf] * 2)
    sides[: len(box)] = box[:2]
    if dimensions == 1:  # world lines, with time upwards
        beta = 1 / run._job.temperatures[0]
        times = np.broadcast_to(kept * beta / (layers - 1), points.shape[:2])
        points = np.dstack([points, times])

    lengths = np.bincount(paths.cycles)
    longest = [cycle for cycle in np.argsort(-lengths, kind="stable") if lengths[cycle] > 1]
    shades = np.tile(ALONE, (len(lengths), 1))
    for rank, cycle in enumerate(longest):
        shades[cycle] = PALETTE[rank % len(PALETTE)]
    axes = figure.subplots()
    for exchanging in (False, True):
        own = (lengths[paths.cycles] > 1) == exchanging
        links = np.stack([points[own, :-1], points[own, 1:]], axis=2)
        inside = np.all(np.abs(links[:, :, 1] - links[:, :, 0]) < sides / 2, axis=-1)
        colours = shades[paths.cycles[own]][np.nonzero(inside)[0]]
        axes.add_collection(LineCollection(links[inside], colors=colours, linewidths=0.6))
    axes.autoscale()
    axes.set_aspect("auto" if dimensions == 1 else "equal", adjustable="datalim")
    axes.set_title(f"T = {temperature:.4g} {in_units('K', run)}", loc="left", fontsize=8)
    vertical = ("τ", "K⁻¹") if dimensions == 1 else ("y", "Å")
    finish(axes, with_unit("x", "Å", run), with_unit(*vertical, run))
    if keys := [Line2D([], [], color=shades[c], label=lengths[c]) for c in longest[:MOST_LINES]]:
        figure.legend(handles=keys, title="Cycle of", loc="outside right upper")
