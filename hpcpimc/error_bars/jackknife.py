"""Functions of means, such as a heat capacity, as series that can be blocked."""

from collections.abc import Callable, Mapping

import numpy as np

from hpcpimc.arrays import Array

Formula = Callable[[Mapping[str, Array]], Array]  # of the raw scalars' means, by name


def pseudo_values(formula: Formula, series: Mapping[str, Array]) -> Array:
    """The jackknife's pseudo-values, less their mean: each block's influence on the formula.

    Their standard error is the jackknife's. For a plain mean they are the centred blocks.
    """
    left_out = formula(_LeftOut(series))
    return np.asarray((left_out.size - 1) * (left_out.mean() - left_out))


def gradient(formula: Formula, means: Mapping[str, Array]) -> Array:
    """The formula's derivative by each mean, exact to rounding by a complex step."""
    step = 1e-100
    steps = step * 1j * np.eye(len(means))
    moved = {name: means[name] + row for name, row in zip(means, steps, strict=True)}
    return np.asarray(np.imag(formula(moved)) / step + np.zeros(len(means)))


class _LeftOut(dict[str, Array]):
    """For each block, the mean of all the others. Computed for the names that are asked for."""

    def __init__(self, series: Mapping[str, Array]) -> None:
        self._series = series

    def __missing__(self, name: str) -> Array:
        blocks = self._series[name]
        self[name] = blocks.mean() + (blocks.mean() - blocks) / (blocks.size - 1)
        return self[name]
