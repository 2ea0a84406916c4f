"""One time slice of each action, as a symmetric product of links and beads."""

from typing import NamedTuple


class Link(NamedTuple):
    """The factor exp(-length tau K), with K the kinetic energy."""

    length: float


class Bead(NamedTuple):
    """The factor exp(-potential tau V - force tau^3 lam |grad V|^2)."""

    potential: float
    force: float


def slice_factors(action, slices, chin):
    """The factors of one slice in order, or None for the continuum.

    Chin's are those of Sakkos, Casulleras and Boronat, J. Chem. Phys. 130, 204109.
    """
    if (action is None) != (slices is None):
        raise ValueError("give both action and slices, or neither")
    if action is None:
        return None
    if action == "primitive":
        return [Link(1 / 2), Bead(1, 0), Link(1 / 2)]
    if action == "takahashi-imada":
        return [Link(1 / 2), Bead(1, 1 / 12), Link(1 / 2)]
    if action != "chin":
        raise ValueError(f"unknown action {action!r}")
    if chin is None:
        raise ValueError("the Chin action needs chin=(t0, a1)")
    t0, a1 = chin
    v1 = 1 / (6 * (1 - 2 * t0) ** 2)
    u0 = (1 - 1 / (1 - 2 * t0) + 1 / (6 * (1 - 2 * t0) ** 3)) / 12
    half = [Link(t0), Bead(v1, 2 * u0 * a1), Link(1 / 2 - t0)]
    return [*half, Bead(1 - 2 * v1, 2 * u0 * (1 - 2 * a1)), *reversed(half)]
