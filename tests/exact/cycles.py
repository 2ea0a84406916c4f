"""The sum over permutations of an ideal gas."""

import numpy as np
from scipy.special import logsumexp


def check_statistics(statistics):
    if statistics not in ("bose", "boltzmann"):
        raise ValueError(f"unknown statistics {statistics!r}")


def cycle_recursion(log_weights, means, variances):
    """Z_n = sum_k z_k Z_(n-k) / n, from ln z_k and the mean and variance of the quanta in a cycle.

    Returns the last sum's terms, normalised, and the mean and variance of all the quanta.
    """
    count = len(log_weights)
    log_partition, mean, variance = np.zeros((3, count + 1))
    for n in range(1, count + 1):
        rest = slice(n - 1, None, -1)
        terms = log_weights[:n] + log_partition[rest] - np.log(n)
        log_partition[n] = logsumexp(terms)
        cycles = np.exp(terms - log_partition[n])
        quanta = means[:n] + mean[rest]
        mean[n] = cycles @ quanta
        variance[n] = cycles @ (variances[:n] + variance[rest] + (quanta - mean[n]) ** 2)
    return cycles, mean[count], variance[count]
