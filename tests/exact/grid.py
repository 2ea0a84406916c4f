"""Thermal averages of one coordinate on a grid, in the continuum or by transfer matrix."""

from typing import NamedTuple

import numpy as np

from .actions import Link

NEGLIGIBLE = 36.0  # exp(-36) is the rounding error of a double


class Averages(NamedTuple):
    log_partition: float
    energy: float
    heat_capacity: float
    potential_energy: float
    mean_square: float
    probabilities: np.ndarray | None  # of the grid points; continuum only


def thermal_averages(points, kinetic, potential, lam, beta, factors, slices):
    """Averages for H = kinetic + potential(points); `factors` is None for the continuum."""
    if factors is None:
        return _continuum(points, kinetic, potential, beta)
    return _discretised(points, kinetic, potential, lam, beta, factors, slices)


def _continuum(points, kinetic, potential, beta):
    """Z = sum exp(-beta E_n)."""
    # An uncapped core would drown the low levels in rounding error.
    values = np.minimum(potential(points), 1e4 * np.median(kinetic.diagonal()))
    levels, states = np.linalg.eigh(kinetic + np.diag(values))
    weights = np.exp(-beta * (levels - levels[0]))
    log_partition = np.log(weights.sum()) - beta * levels[0]
    weights /= weights.sum()
    energy = weights @ levels
    probabilities = states**2 @ weights
    return Averages(
        log_partition=log_partition,
        energy=energy,
        heat_capacity=beta**2 * weights @ (levels - energy) ** 2,
        potential_energy=probabilities @ values,
        mean_square=probabilities @ points**2,
        probabilities=probabilities,
    )


def _gradient(potential, points, step=1e-4):
    """Fourth-order central difference."""
    near = potential(points + step) - potential(points - step)
    far = potential(points + 2 * step) - potential(points - 2 * step)
    return (8 * near - far) / (12 * step)


class _Exponent(NamedTuple):
    """A factor exp(-A) of the transfer matrix, with A diagonal in modes or on grid points."""

    basis: np.ndarray | None  # takes modes to grid points; None for a link
    value: np.ndarray
    first: np.ndarray  # rows: beta dA/dbeta, dA/dg, dA/dh
    second: np.ndarray  # beta^2 d2A/dbeta2


def _exponents(points, kinetic, potential, lam, time_step, factors):
    """The exponents of one slice, in the eigenmodes of the kinetic energy."""
    levels, modes = np.linalg.eigh(kinetic)
    shortest = min(factor.length for factor in factors if isinstance(factor, Link))
    kept = shortest * time_step * (levels - levels[0]) < NEGLIGIBLE
    levels, modes = levels[kept], modes[:, kept]
    values, gradient = potential(points), _gradient(potential, points)

    for factor in factors:
        if isinstance(factor, Link):
            value = factor.length * time_step * levels
            yield _Exponent(None, value, np.outer([1, 0, 0], value), np.zeros_like(value))
            continue
        weight, force_weight = factor.potential * time_step, factor.force * time_step**3 * lam
        plain, force = weight * values, force_weight * gradient**2
        radius = weight * points**2 + 4 * force_weight * points * gradient
        value, first = plain + force, np.array([plain + 3 * force, plain + 2 * force, radius])
        reached = value - value.min() < 2 * NEGLIGIBLE
        yield _Exponent(modes[reached], value[reached], first[:, reached], 6 * force[reached])


def _transfer_matrix(exponents):
    """The product of the factors, each divided by its largest eigenvalue."""
    matrix = np.eye(len(exponents[0].value))
    for basis, value, _, _ in exponents:
        weight = np.exp(value.min() - value)[:, None]
        matrix = weight * matrix if basis is None else basis.T @ (weight * (basis @ matrix))
    return matrix


def _transfer_derivatives(exponents, vectors):
    """The three first derivatives and the second one of that product, acting on `vectors`."""
    stack = np.zeros((5, *vectors.shape))
    stack[0] = vectors
    for basis, value, first, second in exponents:
        stack = stack if basis is None else basis @ stack
        # The product rule, highest derivative first so that each line reads old values.
        stack[4] += (first[0] ** 2 - second)[:, None] * stack[0] - 2 * first[0, :, None] * stack[1]
        stack[1:4] -= first[:, :, None] * stack[0]
        stack *= np.exp(value.min() - value)[:, None]
        stack = stack if basis is None else basis.T @ stack
    return stack[1:]


def _discretised(points, kinetic, potential, lam, beta, factors, slices):
    """Z = Tr S^M for the transfer matrix S with eigenvalues s, and M slices.

    Z'  = M sum_n s_n^(M-1) S'_nn
    Z'' = M sum_n s_n^(M-1) S''_nn + M sum_nm S'_nm^2 (s_n^(M-1) - s_m^(M-1)) / (s_n - s_m)
    """
    exponents = list(_exponents(points, kinetic, potential, lam, beta / slices, factors))
    eigenvalues, states = np.linalg.eigh(_transfer_matrix(exponents))
    largest = eigenvalues[-1]
    logs = np.log(np.maximum(eigenvalues / largest, 1e-30))
    occupied = slices * logs > -NEGLIGIBLE
    derivatives = states.T @ _transfer_derivatives(exponents, states[:, occupied]) / largest

    trace = np.exp(slices * logs).sum()
    diagonals = np.diagonal(derivatives[:, occupied], axis1=1, axis2=2)
    by_beta, by_scale, by_radius, second = diagonals @ np.exp((slices - 1) * logs[occupied])

    # The divided difference, written to survive degenerate eigenvalues. Only columns of occupied
    # states are at hand, so a pair with one empty state stands for its mirror image too.
    higher = np.maximum.outer(logs, logs[occupied])
    gap = np.maximum(np.abs(np.subtract.outer(logs, logs[occupied])), 1e-30)
    divided = np.exp((slices - 2) * higher) * np.expm1((1 - slices) * gap) / np.expm1(-gap)
    second += np.where(occupied, 1, 2) @ (divided * derivatives[0] ** 2).sum(axis=1)

    scale = slices / trace
    log_largest = np.log(largest) - sum(exponent.value.min() for exponent in exponents)
    return Averages(
        log_partition=np.log(trace) + slices * log_largest,
        energy=-scale * by_beta / beta,
        heat_capacity=scale * second - (scale * by_beta) ** 2,
        potential_energy=-scale * by_scale / beta,
        mean_square=-scale * by_radius / beta,
        probabilities=None,
    )
