"""The bound states of a square well in one or three dimensions.

With nu = l + d / 2 - 1 and r in units of the well's radius, a state is r^(1 - d/2) times J_nu(z r)
inside and K_nu(w r) outside, where z^2 + w^2 = depth radius^2 / lam. The two join smoothly if

    z J_(nu+1)(z) / J_nu(z) = w K_(nu+1)(w) / K_nu(w)

In one dimension l = 0 and 1 are the even and the odd states: z tan z = w and -z cot z = w.
"""

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import jv, kv, roots_legendre, softmax

_nodes, _weights = roots_legendre(160)
NODES, WEIGHTS = (1 + _nodes) / 2, _weights / 2


@dataclass(frozen=True)
class SquareWell:
    energy: float
    potential_energy: float
    mean_square_radius: float
    levels: np.ndarray  # ascending; a multiplet is listed once
    degeneracies: np.ndarray


def _roots(order, strength):
    """The pairs (z, w) that join smoothly, with z^2 + w^2 = strength^2."""

    def mismatch(angle):
        z, w = strength * np.cos(angle), strength * np.sin(angle)
        outside = w  # w K_(nu+1) / K_nu, raised from nu = -1/2
        for nu in np.arange(0.5, order + 0.5):
            outside = 2 * nu + w**2 / outside
        return z * jv(order + 1, z) - outside * jv(order, z)

    angles = np.linspace(1e-12, np.pi / 2 - 1e-6, 20 + int(4 * strength))
    signs = np.sign(mismatch(angles))
    crossings = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    roots = [brentq(mismatch, angles[i], angles[i + 1], xtol=1e-15) for i in crossings]
    return [(strength * np.cos(angle), strength * np.sin(angle)) for angle in roots]


def _moments(order, z, w):
    """The probability of being inside, and <r^2>. The tail is integrated in ln r."""
    span = np.log1p(25 / w)
    r = np.exp(span * NODES)
    inside = WEIGHTS * NODES * (jv(order, z * NODES) / jv(order, z)) ** 2
    outside = WEIGHTS * span * (r * kv(order, w * r) / kv(order, w)) ** 2
    norm = inside.sum() + outside.sum()
    return inside.sum() / norm, (inside @ NODES**2 + outside @ r**2) / norm


def square_well(depth, width, temperature, dimensions, lam=0.5):
    """V = -depth within width / 2 of the origin, else 0. Only the bound states are counted."""
    if dimensions not in (1, 3):
        raise ValueError("the well has one or three dimensions")
    radius, states = width / 2, []
    for momentum in range(2) if dimensions == 1 else itertools.count():
        order = momentum + dimensions / 2 - 1
        roots = _roots(order, radius * np.sqrt(depth / lam))
        if not roots:
            break
        degeneracy = 1 if dimensions == 1 else 2 * momentum + 1
        for z, w in roots:
            states.append((-lam * (w / radius) ** 2, degeneracy, *_moments(order, z, w)))
    if not states:
        raise ValueError("the well has no bound state")

    levels, degeneracies, inside, squares = np.transpose(sorted(states))
    weights = softmax(np.log(degeneracies) - levels / temperature)
    return SquareWell(
        energy=weights @ levels,
        potential_energy=-depth * weights @ inside,
        mean_square_radius=radius**2 * weights @ squares,
        levels=levels,
        degeneracies=degeneracies.astype(int),
    )
