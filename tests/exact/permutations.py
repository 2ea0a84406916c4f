"""The sum over permutations of an ideal gas of any statistics, spinless fermions included."""

import numpy as np

from .cycles import check_statistics, cycle_recursion

SMALLEST_SIGN = 1e-9  # the rounding error of the alternating sum is 1e-16 / sign


def permutation_sum(statistics, log_weights, means, variances):
    """The results of `cycle_recursion`, then the sign: Z_fermi / Z_bose for fermions, else 1.

    For fermions the shares of the cycles carry their sign, and still add up to 1.
    """
    if statistics == "fermi":
        return _fermions(log_weights, means, variances)
    check_statistics(statistics)
    if statistics == "boltzmann":
        log_weights = np.append(log_weights[0], np.full(len(log_weights) - 1, -np.inf))
    return *cycle_recursion(log_weights, means, variances), 1.0


def _fermions(log_weights, means, variances):
    """Z_n = sum_k (-1)^(k-1) z_k Z_(n-k) / n, with two moments, all divided by Z_n of bosons."""
    count = len(log_weights)
    sign, first, second = np.zeros((3, count + 1))
    sign[0] = 1
    for n in range(1, count + 1):
        mean, variance, rest = means[:n], variances[:n], slice(n - 1, None, -1)
        terms = (-1) ** np.arange(n) * cycle_recursion(log_weights[:n], mean, variance)[0]
        sign[n] = terms @ sign[rest]
        first[n] = terms @ (mean * sign[rest] + first[rest])
        square = (mean**2 + variance) * sign[rest] + 2 * mean * first[rest] + second[rest]
        second[n] = terms @ square
    if abs(sign[-1]) < SMALLEST_SIGN:
        raise ValueError("the sign is too small for the sum over permutations")
    mean = first[-1] / sign[-1]
    return terms * sign[rest] / sign[-1], mean, second[-1] / sign[-1] - mean**2, sign[-1]
