"""Substrates as plain sums over their atoms, and one particle on a mesh in any potential."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import quad
from scipy.sparse.linalg import LinearOperator, eigsh

from .cycles import cycle_recursion

BOND = 1.42
CELL = np.array([3**0.5 * BOND, 3 * BOND])
ATOMS = np.array([[0, 2], [0, -2], [3, 1], [3, -1]]) / 6 * CELL  # about the centre of a hexagon


def graphene(x, y, z, epsilon=16.2463, sigma=2.74, cells=14):
    """The atoms within a circle, whose edge is blurred, and a continuum beyond it."""
    shifts = np.indices((4 * cells + 1, 2 * cells + 3)).reshape(2, -1).T - [2 * cells, cells + 1]
    atoms, radius = (shifts[:, None] * CELL + ATOMS).reshape(-1, 2), cells * CELL[1] * 0.9
    x, y, z = (each[..., None] for each in np.broadcast_arrays(x, y, z))

    def kept(s):
        return np.cos(np.pi / 2 * np.clip(2 * s / radius - 1, 0, 1)) ** 2

    def pair(s):
        sixth = (sigma**2 / (s**2 + z**2)) ** 3
        return 4 * epsilon * sixth * (sixth - 1)

    near, far = np.hypot(x - atoms[:, 0], y - atoms[:, 1]), radius * np.geomspace(0.5, 500, 2000)
    rest = np.trapezoid(pair(far) * (1 - kept(far)) * far, far) * 8 * np.pi / CELL.prod()
    return np.sum(pair(near) * kept(near), axis=-1) + rest


def cylinder(r, radius, density, epsilon, sigma):
    """Over rings about the axis, after the integral along it."""

    def ring(rho):
        s2 = rho**2 + r**2 - 2 * rho * r * np.cos(np.pi * (np.arange(400) + 0.5) / 400)
        line = 63 / 256 * sigma**12 / s2**5.5 - 3 / 8 * sigma**6 / s2**2.5
        return 8 * np.pi**2 * epsilon * density * rho * line.mean()

    return quad(ring, radius, np.inf)[0]


@dataclass(frozen=True)
class OnMesh:
    levels: np.ndarray
    energy: float
    potential_energy: float
    density: np.ndarray  # the probability of each point


def on_mesh(values, steps, lam, temperature, count):
    """The lowest levels of one particle, with plane waves along every axis of the mesh."""
    waves = [2 * np.pi * np.fft.fftfreq(*each) for each in zip(values.shape, steps, strict=True)]
    kinetic = lam * sum(k**2 for k in np.meshgrid(*waves, indexing="ij"))

    def apply(vector):
        psi = vector.reshape(values.shape)
        return (np.fft.ifftn(kinetic * np.fft.fftn(psi)).real + values * psi).ravel()

    hamiltonian = LinearOperator((values.size,) * 2, apply, dtype=float)
    start = np.random.default_rng(0).random(values.size)
    levels, states = eigsh(hamiltonian, count, which="SA", v0=start, tol=1e-9, ncv=2 * count + 40)
    weights = np.exp((levels[0] - levels) / max(temperature, 1e-9))
    assert weights[-1] < 1e-4, "too few levels"
    density = (states**2 @ weights).reshape(values.shape) / weights.sum()
    return OnMesh(levels, levels @ weights / weights.sum(), np.sum(density * values), density)


@dataclass(frozen=True)
class SlabGas:
    energy: float
    potential_energy: float
    exchange_fraction: float
    superfluid_fractions: np.ndarray  # along each periodic axis


def slab_gas(count, periods, levels, potentials, temperature, lam=0.5):
    """Ideal bosons that are free along the periodic axes, and have those `levels` across them.

    `potentials` are the levels' mean potential energies. A cycle of j particles is one at T / j.
    """
    times, turns = np.arange(1, count + 1)[:, None] / temperature, np.arange(-60, 61)

    def average(logs, values):
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        return np.sum(weights * values, axis=1) / weights.sum(axis=1)

    spectra = [np.asarray(levels), *(lam * (2 * np.pi * turns / side) ** 2 for side in periods)]
    logs = sum(np.logaddexp.reduce(-times * each, axis=1) for each in spectra)
    cycles = cycle_recursion(logs, 0 * logs, 0 * logs)[0]
    squares = [(turns * side) ** 2 for side in periods]
    windings = [average(-each / (4 * lam * times), each) for each in squares]
    return SlabGas(
        energy=count * cycles @ sum(average(-times * each, each) for each in spectra),
        potential_energy=count * cycles @ average(-times * spectra[0], potentials),
        exchange_fraction=1 - cycles[0],
        superfluid_fractions=np.array(windings) @ (cycles / (2 * lam * times[:, 0])),
    )
