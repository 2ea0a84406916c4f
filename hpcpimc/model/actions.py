"""The coefficients of each discretisation of imaginary time."""

from collections.abc import Callable
from dataclasses import dataclass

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
    """Chin's family, as in Sakkos, Casulleras and Boronat, J. Chem. Phys. 130, 204109."""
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
