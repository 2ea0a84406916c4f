"""Every figure that some results have, by name."""

import io
import warnings

import matplotlib as mpl
from matplotlib.figure import Figure

from hpcpimc.analysis.results import ScanSummary
from hpcpimc.errors import InputError
from hpcpimc.reader.files.document import suggest
from hpcpimc.report.checks import check_plots
from hpcpimc.report.curves import curve_plots
from hpcpimc.report.labels import Summary, runs_of
from hpcpimc.report.paths import portrait_plot
from hpcpimc.report.style import SETTINGS, Plot, a_few
from hpcpimc.report.trends import limit_plots, trend_plots

MOST_CHECKED = 3


class _Figure(Figure):
    """One that a notebook shows without pyplot."""

    def _repr_png_(self) -> bytes:
        return render(self, "png", 120)


def catalogue(summary: Summary) -> dict[str, Plot]:
    """In the order of the page. A scan shows the checks of a few of its points."""
    runs = runs_of(summary)
    plots = dict(limit_plots(summary)) if isinstance(summary, ScanSummary) else {}
    plots |= dict(trend_plots(runs)) | dict(curve_plots(runs))
    diagnosed = [(n, run, run.results.diagnostics) for n, run in enumerate(runs)]
    for n, run, found in a_few([each for each in diagnosed if each[2]], MOST_CHECKED):
        assert found
        section, suffix = (f"Checks: {run.label}", f"-{n}") if run.label else ("Checks", "")
        own = dict(check_plots(run.results, found, section))
        own["paths"] = portrait_plot(run.results, found.paths, section)
        plots |= {name + suffix: plot for name, plot in own.items()}
    return plots


def draw(summary: Summary, name: str) -> Figure:
    """A name without its ending, such as `energy`, means the first figure that it begins."""
    plots = catalogue(summary)
    if not (found := [each for each in plots if name in (each, each.rpartition("-")[0])]):
        raise InputError(f"these results have no figure '{name}'. {suggest(name, plots)}")
    return figure_of(plots[found[0]])


def figure_of(plot: Plot) -> Figure:
    with mpl.rc_context(SETTINGS):
        figure = _Figure()
        plot.draw(figure)
    return figure


def render(figure: Figure, form: str, dpi: int) -> bytes:
    image = io.BytesIO()
    with mpl.rc_context(SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # of a user's name
        figure.savefig(image, format=form, dpi=dpi)
    return image.getvalue()
