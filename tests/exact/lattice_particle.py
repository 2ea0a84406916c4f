"""One particle on a ring in a periodic potential, in plane waves."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import exprel, softmax


@dataclass(frozen=True)
class LatticeParticle:
    energy: float
    potential_energy: float
    heat_capacity: float
    superfluid_fraction: float


def lattice_particle(potential, length, lam, temperature, modes=100):
    """H = -lam d^2/dx^2 + potential(x) for 0 <= x < length, in the waves -modes..modes.

    The winding measures the curvature of the free energy under a twist k -> k + q. Momentum is
    not conserved, so that takes second-order perturbation theory, with w the thermal weights:

        superfluid_fraction = 1 - 2 lam sum_nm |k_nm|^2 (w_n - w_m) / (E_m - E_n)
    """
    k = 2 * np.pi / length * np.arange(-modes, modes + 1)
    samples = 64 * modes
    harmonics = np.fft.fft(potential(length * np.arange(samples) / samples)) / samples
    field = toeplitz(harmonics[: len(k)])
    levels, states = np.linalg.eigh(np.diag(lam * k**2) + field)
    weights = softmax(-levels / temperature)
    if (np.abs(states[np.abs(k) > 0.8 * k[-1]]) ** 2 @ weights).sum() > 1e-8:
        raise ValueError("the highest waves are occupied: give more modes")
    energy = weights @ levels

    gaps = np.abs(np.subtract.outer(levels, levels)) / temperature
    divided = np.maximum.outer(weights, weights) * exprel(-gaps) / temperature
    momenta = np.abs((states.conj().T * k) @ states) ** 2
    return LatticeParticle(
        energy=energy,
        potential_energy=(states.conj() * (field @ states)).sum(axis=0).real @ weights,
        heat_capacity=weights @ (levels - energy) ** 2 / temperature**2,
        superfluid_fraction=1 - 2 * lam * (momenta * divided).sum(),
    )
