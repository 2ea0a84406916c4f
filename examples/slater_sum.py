"""The Slater sum of two helium-4 atoms at 2 K, after Fosdick and Jordan (1966).

With rho the density matrix of two distinguishable atoms a distance r apart,

    direct   = rho(r1, r2; r1, r2) / rho_free(r1, r2; r1, r2)
    exchange = rho(r1, r2; r2, r1) / rho_free(r1, r2; r1, r2)

Their sum is the Slater sum of two bosons, which is g(r) of the gas at vanishing density.
"""

import warnings

import numpy as np

import hpcpimc

DIFFUSION = 24.254367 / 4.002602  # hbar^2 / (2 m k_B), in K A^2


def slater_sum(
    r: float,
    exchange: bool = False,
    temperature: float = 2,
    action: str = "pair-product",
    slices: int = 32,
    samples: int = 12_000,
    seed: int = 1,
) -> tuple[float, float]:
    """The direct or the exchange part, and its error. `r` is in A and `temperature` in K."""
    job = {
        "system": {
            "particles": [{"species": "He4", "count": 2, "statistics": "boltzmann"}],
            "pair_potential": "aziz-1979",
            "confinement": "none",
        },
        "temperatures": temperature,
        "path": {"action": action, "slices": slices},
    }
    start = np.array([[0, 0, -r / 2], [0, 0, r / 2]])
    end = start[::-1] if exchange else start
    rho = hpcpimc.density_matrix(job, start, end, samples=samples, seed=seed)
    for problem in rho.problems:
        warnings.warn(f"at r = {r} A, {problem}", stacklevel=2)
    free = (4 * np.pi * DIFFUSION / temperature) ** -3
    return rho.mean / free, rho.error / free


def main() -> None:
    print(" r, A   direct              exchange")
    for seed, r in enumerate((2.75, 3, 3.5, 4, 5)):
        parts = (slater_sum(r, exchange, seed=seed) for exchange in (False, True))
        print(f"{r:5.2f}", *(f"{mean:.5f} +- {error:.5f}" for mean, error in parts), sep="   ")


if __name__ == "__main__":
    main()
