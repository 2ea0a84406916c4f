"""What all figures share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

T = TypeVar("T")

SETTINGS: dict[Any, Any] = {
    "figure.figsize": (4.6, 3.4),
    "figure.constrained_layout.use": True,
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "pdf.fonttype": 42,  # journals ask for TrueType
    "text.parse_math": False,  # a user's name may hold a $
    "text.usetex": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
}
MOST_LINES = 6
LONGEST_LABEL = 48


@dataclass(frozen=True)
class Plot:
    """A figure that has yet to be drawn, and where it stands on the page."""

    section: str
    caption: str
    draw: Callable[[Figure], None]


def colours(count: int) -> list[Any]:
    """From dark blue to orange, in an order that survives printing in grey."""
    return list(mpl.colormaps["plasma"](np.linspace(0.08, 0.78, count)))


def a_few(items: Sequence[T], most: int = MOST_LINES) -> list[T]:
    """Evenly spread, with the first and the last."""
    return [
        items[n] for n in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)
    ]


def finish(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        short = [s if len(s) <= LONGEST_LABEL else "…" + s[-LONGEST_LABEL:] for s in labels]
        axes.legend(handles, short)
