"""The condensate fraction of a cluster: the largest eigenvalue of its one-body density matrix."""

import math
from collections.abc import Mapping

import numpy as np

from hpcpimc.analysis import blocking
from hpcpimc.analysis.curves import CurveBlocks
from hpcpimc.analysis.results import Estimate
from hpcpimc.analysis.samples import TOO_SHORT
from hpcpimc.arrays import Array
from hpcpimc.model.interaction import UNIT_BALL


def condensate_fractions(
    curves: CurveBlocks, observables: Mapping[str, Estimate]
) -> dict[str, Estimate]:
    """Noise raises a largest eigenvalue, and the jackknife takes that bias out."""
    fractions, job = {}, curves.job
    for name in curves.named("orbitals"):
        suffix, blocks = name.removeprefix("orbitals"), np.nan_to_num(curves.read(name))
        grid = job.orbital_grid(job.system.suffixes.index(suffix))
        nodes, overlaps = grid[0], _overlaps(job.system.dimensions, *grid)
        to_orthonormal = np.linalg.inv(np.linalg.cholesky(overlaps))
        matrices = blocks.reshape(*blocks.shape[:2], nodes, nodes)
        matrices = to_orthonormal @ (matrices + matrices.swapaxes(2, 3)) @ to_orthonormal.T / 2
        values, vectors = np.linalg.eigh(curves.mean(matrices))
        mean = values[-1]
        merged = blocking.coarsen(matrices[:, : curves.full], curves.level)
        if len(merged := merged.reshape(-1, nodes, nodes)) > 1:
            left_out = (merged.sum(axis=0) - merged) / (len(merged) - 1)
            excess = _largest(left_out).mean() - _largest(merged.mean(axis=0))
            mean -= (len(merged) - 1) * excess
        error = curves.error(matrices @ vectors[:, -1] @ vectors[:, -1])
        problems = [*observables[f"mean_square_radius{suffix}"].problems]
        problems += [TOO_SHORT] * (not curves.enough)
        fractions[f"condensate_fraction{suffix}"] = Estimate(
            float(mean), float(error), math.nan, tuple(dict.fromkeys(problems))
        )
    return fractions


def _largest(matrices: Array) -> Array:
    return np.linalg.eigvalsh(matrices)[..., -1]


def _overlaps(dimensions: int, nodes: int, width: float, low: float, high: float) -> Array:
    """The integrals over space of the products of the hat functions."""
    points, weights = np.polynomial.legendre.leggauss(5)
    places = (np.arange(nodes - 1)[:, None] + (points + 1) / 2).ravel()
    step = (high - low) / (nodes - 1)
    x = low + step * places
    measure = np.tile(weights, nodes - 1) * step / 2 * width * np.cosh(x)
    if dimensions > 1:
        measure *= dimensions * UNIT_BALL[dimensions] * (width * np.sinh(x)) ** (dimensions - 1)
    hats = np.maximum(1 - np.abs(places - np.arange(nodes)[:, None]), 0)
    return np.asarray((hats * measure) @ hats.T)
