"""Fosdick's (1962) mean of exp[-int_0^1 int_0^1 t t' x(t) x(t') dt dt'] over the Wiener bridge.

The bridge is the standard one: x(0) = x(1) = 0, <x(t) x(t')> = min(t, t') - t t', and <1> = 1.
The exponent is -Y^2 for the Gaussian Y = int t x dt, so the mean is (1 + 2 <Y^2>)^(-1/2). With

    x(t) = sum_k z_k sqrt(2) sin(k pi t) / (k pi),   z_k standard normal,

<Y^2> = sum_k 2 / (k pi)^4. All modes together give 1/45, and a mean of sqrt(45/47).
"""

import numpy as np
from numpy.typing import NDArray

import hpcpimc

Array = NDArray[np.float64]


def functional(times: Array, paths: Array) -> Array:
    """One number for each row of `paths`, which is [path, time]."""
    return np.exp(-(np.trapezoid(times * paths, times) ** 2))


def exact(modes: int | None = None) -> float:
    variance = 1 / 45 if modes is None else sum(2 / (k * np.pi) ** 4 for k in range(1, modes + 1))
    return float((1 + 2 * variance) ** -0.5)


def sampled(modes: int | None = None, samples: int = 80_000, seed: int = 1) -> tuple[float, float]:
    """The mean and its error, over whole paths or over those of so many modes."""
    result = hpcpimc.bridge_average(functional, modes=modes, samples=samples, seed=seed)
    return result.mean, result.error


def main() -> None:
    print("modes   sampled               exact")
    for modes in (1, 2, 4, None):
        mean, error = sampled(modes)
        print(f"{modes or 'all':>5}   {mean:.5f} +- {error:.5f}  {exact(modes):.5f}")


if __name__ == "__main__":
    main()
