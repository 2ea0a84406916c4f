"""The coefficients of each discretisation of imaginary time."""

from collections.abc import Callable
from dataclasses import dataclass

from hpcpimc.model.citation import REVIEW, Citation

CHIN_T0 = 0.2
CHIN_A1 = 0.44


@dataclass(frozen=True)
class Slice:
    """One time step tau, as one entry for each of its beads.

    A bead adds tau `potential` V + tau^3 `force` lambda |grad V|^2 to the action, and the link
    that follows it lasts tau `link`.
    """

    link: tuple[float, ...]
    potential: tuple[float, ...]
    force: tuple[float, ...]


def primitive() -> Slice:
    return Slice((1,), (1,), (0,))


def takahashi_imada() -> Slice:
    return Slice((1,), (1,), (1 / 12,))


def chin(t0: float, a1: float) -> Slice:
    """Chin's family of fourth-order actions, in the notation of Sakkos et al."""
    inner = 1 - 2 * t0
    v1 = 1 / (6 * inner**2)
    u0 = (1 - 1 / inner + 1 / (6 * inner**3)) / 12
    return Slice(
        link=(inner / 2, inner / 2, 2 * t0),
        potential=(v1, 1 - 2 * v1, v1),
        force=(2 * u0 * a1, 2 * u0 * (1 - 2 * a1), 2 * u0 * a1),
    )


def on_nodes(partial_averaging: bool, modes: int = 0) -> Slice:
    """Paths that are straight or wavy between their free points. See `averaging`."""
    return primitive()


ACTIONS: dict[str, Callable[..., Slice]] = {
    "primitive": primitive,
    "takahashi-imada": takahashi_imada,
    "chin": chin,
    "pair-product": primitive,  # for all but the pairs, whose action is tabulated
    "line-average": on_nodes,
    "fourier": on_nodes,
}
CITATIONS = {
    "primitive": Citation("the primitive action", REVIEW),
    "takahashi-imada": Citation(
        "the Takahashi-Imada action",
        "M. Takahashi and M. Imada, J. Phys. Soc. Jpn. 53, 3765 (1984)",
    ),
    "chin": Citation(
        "Chin's fourth-order action",
        "K. Sakkos, J. Casulleras and J. Boronat, J. Chem. Phys. 130, 204109 (2009)",
    ),
    "pair-product": Citation("the pair-product action", REVIEW),
    "line-average": Citation("the line-averaged action"),
    "fourier": Citation("Fourier paths"),
}
