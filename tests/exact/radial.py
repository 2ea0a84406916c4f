"""Continuum motion in a central potential in one to three dimensions, in B-splines.

A wave of angular momentum l has, with the measure r^(d-1) dr,

    <H> = integral of lam [psi'^2 + l (l + d - 2) psi^2 / r^2] + V psi^2

Splines in r can follow a Coulomb cusp and can vanish at a hard wall, so neither slows the
convergence. In one dimension l = 0 and 1 are the even and the odd states.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BSpline
from scipy.special import softmax

DEGREE = 7
UNREACHED = 28.0  # a place is left out if its probability is below exp(-28)


class Radial(NamedTuple):
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square: float
    odd_share: float  # of the partition function over all l


def _last_reached(r, barrier, lam, temperature):
    """The first of the distances, in their order, that neither heat nor tunnelling attains."""
    tunnelling = 2 * np.abs(cumulative_trapezoid(np.sqrt(barrier / lam), r, initial=0))
    beyond = r[np.minimum(barrier / temperature, tunnelling) > UNREACHED]
    return beyond[0] if len(beyond) else None


def _span(potential, lam, temperature, hard_core, wall):
    """The inner and outer ends of the motion, and the energy from which barriers are counted."""
    r = np.geomspace(hard_core or 1e-4, wall or 1e4, 8000)
    with np.errstate(over="ignore"):
        values = np.minimum(potential(r), 1e100)
    lowest, floor = values.argmin(), max(values.min(), 0)
    barrier = np.maximum(values - floor, 0)
    inner = _last_reached(r[lowest::-1], barrier[lowest::-1], lam, temperature) or hard_core
    outer = _last_reached(r[lowest:], barrier[lowest:], lam, temperature) or wall
    if outer is None:
        raise ValueError("the potential does not confine")
    return inner, outer, floor


def _knots(potential, lam, temperature, hard_core, wall, resolution):
    """Knots that crowd where the local wave number is large, or where the potential bends."""
    inner, outer, floor = _span(potential, lam, temperature, hard_core, wall)
    edges = inner + (outer - inner) * np.linspace(0, 1, 4001) ** 2
    r = (edges[1:] + edges[:-1]) / 2
    values = potential(r)
    wave_number = np.sqrt((np.abs(values - floor) + 10 * temperature) / lam)
    bending = np.abs(np.gradient(np.gradient(values, r), r) / lam) ** (1 / 4)
    density = wave_number / 2 + 2 * bending + 15 / (outer - inner)
    if inner > 0:
        density += 2 / r  # outside a small core the wave varies on the scale of the core
    place = np.concatenate([[0], np.cumsum(resolution * density * np.diff(edges))])
    return np.interp(np.linspace(0, place[-1], int(place[-1]) + 2), place, edges)


def _matrices(knots, potential, dimensions):
    """Of 1, -d^2/dr^2, 1 / r^2, V and r^2, between splines that vanish at the outer end."""
    nodes, weights = np.polynomial.legendre.leggauss(DEGREE + 5)
    half_widths = np.diff(knots)[:, None] / 2
    r = (knots[:-1, None] + half_widths * (1 + nodes)).ravel()
    measure = (half_widths * weights).ravel() * r ** (dimensions - 1)
    splines = BSpline(np.pad(knots, DEGREE, "edge"), np.eye(len(knots) + DEGREE - 1), DEGREE)
    values, slopes = splines(r)[:, :-1], splines(r, nu=1)[:, :-1]
    terms = [(values, 1), (slopes, 1), (values, r**-2), (values, potential(r)), (values, r**2)]
    return np.array([(basis.T * (measure * factor)) @ basis for basis, factor in terms])


def _orthonormal(matrices):
    """The other matrices in the basis where the first is the identity."""
    inverse = np.linalg.inv(np.linalg.cholesky(matrices[0]))
    return inverse @ matrices[1:] @ inverse.T


def _degeneracy(angular_momentum, dimensions):
    return {1: 1, 2: 2 if angular_momentum else 1, 3: 2 * angular_momentum + 1}[dimensions]


def radial_averages(
    potential, lam, temperature, dimensions, even=False, hard_core=0, wall=None, resolution=1.0
):
    """Averages for H = -lam Laplacian + potential(r) between `hard_core` and `wall`.

    `even` keeps only even l. `resolution` multiplies the number of knots. A second well is missed
    if neither heat nor tunnelling carries the particle there from the deepest one.
    """
    knots = _knots(potential, lam, temperature, hard_core, wall, resolution)
    matrices = _matrices(knots, potential, dimensions)
    vanishing = _orthonormal(matrices[:, 1:, 1:])  # only the first spline is not 0 at the start
    s_wave = vanishing if knots[0] > 0 else _orthonormal(matrices)

    waves = []
    for momentum in range(2) if dimensions == 1 else itertools.count():
        radial, centrifugal, field, square = vanishing if momentum else s_wave
        kinetic = lam * (radial + momentum * (momentum + dimensions - 2) * centrifugal)
        levels, states = np.linalg.eigh(kinetic + field)
        log_weights = np.log(_degeneracy(momentum, dimensions)) - levels / temperature
        diagonals = [(states * (matrix @ states)).sum(axis=0) for matrix in (field, square)]
        waves.append([log_weights, levels, *diagonals, np.full(len(levels), momentum % 2)])
        if log_weights[0] < waves[0][0][0] - 20:
            break

    log_weights, levels, fields, squares, odd = np.concatenate(waves, axis=1)
    weights = softmax(np.where(even & (odd == 1), -np.inf, log_weights))
    energy = weights @ levels
    return Radial(
        energy=energy,
        potential_energy=weights @ fields,
        heat_capacity=weights @ (levels - energy) ** 2 / temperature**2,
        mean_square=weights @ squares,
        odd_share=softmax(log_weights) @ odd,
    )
