"""Two trapped particles under a tabulated pair action, by a transfer matrix for each partial wave.

This is what a simulation with that table converges to. The trap has the primitive action. Units
and observables are those of `tests.exact`.
"""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from tests.exact import trapped_gas

LONGEST_LINK = 8.0  # in standard deviations


class LinkPair(NamedTuple):
    energy: float
    potential_energy: float
    heat_capacity: float
    mean_square_radius: float


def trapped_link_pair(table, lam, omega, temperature, slices, statistics, dimensions=3):
    """Equal masses, each with `lam`, in the trap omega^2 r^2 / (4 lam).

    The table must be that of diffusion 2 lam and time step 1 / (temperature * slices).
    """
    if statistics not in ("bose", "boltzmann"):
        raise ValueError(f"unknown statistics {statistics!r}")
    time_step = 1 / (temperature * slices)
    width = np.sqrt(2 * lam / omega / np.tanh(omega / (2 * temperature)))
    length = np.sqrt(4 * lam * time_step)
    r, steps = _distances(table.end_grid.core, table.end_grid.core + 7 * width, length)
    trap = time_step * omega**2 * r**2 / (8 * lam)

    waves = []
    for momentum, matrices in enumerate(
        _transfer_matrices(table, r, steps, trap, length, dimensions)
    ):
        if statistics == "bose" and momentum % 2:
            continue
        degeneracy = {1: 1, 2: 2 if momentum else 1, 3: 2 * momentum + 1}[dimensions]
        log_trace, *moments = _trace(matrices, r, slices)
        waves.append([log_trace + np.log(degeneracy), *moments])
        if waves[-1][0] < waves[0][0] - 17:
            break
    log_weights, *moments = np.transpose(waves)
    slope, curvature, coupling, square_distance = moments @ softmax(log_weights)

    centre = trapped_gas(
        1, omega, temperature, "boltzmann", dimensions, "primitive", slices, lam=lam / 2
    )
    return LinkPair(
        energy=centre.energy - temperature * slope,
        potential_energy=centre.potential_energy - temperature * coupling,
        heat_capacity=centre.heat_capacity + curvature - slope**2,
        mean_square_radius=centre.mean_square_radius + square_distance / 4,
    )


def _distances(start, end, length):
    """Gauss nodes and weights, on panels that are short near the core."""
    edges = [start]
    while edges[-1] < end:
        edges.append(edges[-1] + min(0.1 * length + edges[-1] - start, 3 * length))
    nodes, weights = np.polynomial.legendre.leggauss(9)
    halves = np.diff(edges)[:, None] / 2
    return (np.array(edges)[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()


def _angles(r, r_prime, length, dimensions):
    """Nodes and solid angles [link, node]."""
    if dimensions == 1:
        return np.tile([0, np.pi], (len(r), 1)), 1.0
    nodes, weights = np.polynomial.legendre.leggauss(32)
    half = np.arcsin(np.minimum(LONGEST_LINK * length / (2 * np.sqrt(r * r_prime)), 1))
    angles = half * (1 + nodes)
    return angles, half * weights * (2 if dimensions == 2 else 2 * np.pi * np.sin(angles))


def _harmonics(angles, dimensions):
    """cos(l angle) or P_l(cos angle), for l = 0, 1, ..."""
    cosine, before, now = np.cos(angles), 0, np.ones_like(angles)
    for order in range(2) if dimensions == 1 else itertools.count():
        yield now if dimensions == 3 else np.cos(order * angles)
        before, now = now, ((2 * order + 1) * cosine * now - order * before) / (order + 1)


def _transfer_matrices(table, r, steps, trap, length, dimensions):
    """For each wave: T, tau dT/dtau, tau^2 d2T/dtau2 and dT/dg."""
    i, j = np.nonzero(np.tril(r[:, None] - r < LONGEST_LINK * length))
    first, second = r[i, None], r[j, None]
    angles, solid_angles = _angles(first, second, length, dimensions)
    s2 = (first - second) ** 2 + 4 * first * second * np.sin(angles / 2) ** 2
    action, slope, curvature, coupling = (
        table.of_distances(first, second, s2, k) for k in range(4)
    )

    spring, field = s2 / (2 * length**2), (trap[i] + trap[j])[:, None] / 2
    volumes = steps * r ** (dimensions - 1) / (2 * np.pi * length**2) ** (dimensions / 2)
    measure = np.sqrt(volumes[i] * volumes[j])[:, None] * solid_angles
    slope = slope + field + dimensions / 2 - spring
    curvature = curvature - dimensions / 2 + 2 * spring
    factors = np.stack([np.ones_like(s2), -slope, slope**2 - curvature, -coupling - field])
    kernels = measure * np.exp(-spring - field - action) * factors

    for harmonic in _harmonics(angles, dimensions):
        matrices = np.zeros((4, len(r), len(r)))
        matrices[:, i, j] = matrices[:, j, i] = np.einsum("kla,la->kl", kernels, harmonic)
        yield matrices


def _trace(matrices, r, slices):
    """ln Z for Z = Tr T^slices, then its three derivatives over Z, and the mean of r^2."""
    values, states = np.linalg.eigh(matrices[0])
    largest = values[-1]
    powers = (values / largest) ** np.arange(slices + 1)[:, None]
    trace = powers[slices].sum()
    slope, curvature, coupling = states.T @ matrices[1:] @ states / largest
    once = slices * powers[slices - 1] / trace
    twice = slices * powers[: slices - 1].T @ powers[: slices - 1][::-1] / trace
    return (
        slices * np.log(largest) + np.log(trace),
        once @ slope.diagonal(),
        once @ curvature.diagonal() + (twice * slope**2).sum(),
        once @ coupling.diagonal(),
        r**2 @ states**2 @ powers[slices] / trace,
    )
