"""One particle in one dimension, with the action of a link taken along a straight line."""

import numpy as np

from .one_particle import OneParticle

_nodes, _weights = np.polynomial.legendre.leggauss(4)
_GAUSS = list(zip((1 + _nodes) / 2, _weights / 2, strict=True))

# Where along a link each rule takes the potential, and with what weight.
RULES = {
    "endpoint": [(0, 1)],
    "primitive": [(0, 1 / 2), (1, 1 / 2)],
    "line-average": _GAUSS,
    "line-average+laplacian": _GAUSS,
}


def _curvature(potential, x, step=5e-3):
    """Fourth-order central difference."""
    near = potential(x + step) + potential(x - step)
    far = potential(x + 2 * step) + potential(x - 2 * step)
    return (16 * near - far - 30 * potential(x)) / (12 * step**2)


def _link_terms(potential, start, end, time_step, rule, lam):
    """The parts of -ln(sqrt(4 pi lam tau) rho) that go as 1 / tau, tau and tau^2."""
    plain = smearing = 0.0
    for s, weight in RULES[rule]:
        x = start + s * (end - start)
        plain += weight * time_step * potential(x)
        if rule == "line-average+laplacian":
            smearing += weight * lam * time_step**2 * s * (1 - s) * _curvature(potential, x)
    return (end - start) ** 2 / (4 * lam * time_step), plain, smearing


def _grid(extent, points, time_step, lam):
    """At least `points` positions, no further apart than 0.8 of the width of a free link."""
    left, right = (-extent, extent) if np.isscalar(extent) else extent
    needed = int((right - left) / (0.8 * np.sqrt(2 * lam * time_step))) + 2
    return np.linspace(left, right, max(points, needed), retstep=True)


def line_averaged(potential, temperature, slices, lam=0.5, averaged=False, extent=6.0, points=200):
    """A link weighs tau times the mean of V(x + s (x' - x)), by 4-point Gauss-Legendre in s.

    `averaged` adds lam tau s (1 - s) V'' to V. The beads stay between -extent and extent, or
    within `extent=(left, right)`. The derivatives of Z = Tr S^M are those given in grid.py.
    """
    time_step = 1 / (temperature * slices)
    rule = "line-average+laplacian" if averaged else "line-average"
    x, _ = _grid(extent, points, time_step, lam)
    spring, plain, smearing = _link_terms(potential, x[:, None], x, time_step, rule, lam)
    radius = sum(_link_terms(np.square, x[:, None], x, time_step, rule, lam)[1:])
    action = spring + plain + smearing
    first = 1 / 2 - spring + plain + 2 * smearing  # beta d/dbeta of the action with its norm
    second = -1 / 2 + 2 * spring + 2 * smearing  # beta^2 d2/dbeta2

    link = np.exp(action.min() - action)
    eigenvalues, states = np.linalg.eigh(link)
    link, eigenvalues = link / eigenvalues[-1], eigenvalues / eigenvalues[-1]
    powers = eigenvalues[:, None] ** np.arange(slices)
    scale = slices / (eigenvalues @ powers[:, -1])
    weights = scale * link * ((states * powers[:, -1]) @ states.T)  # of the ends of all links

    mean = (weights * first).sum()
    one_link = (weights * (first**2 - second)).sum()
    between = powers[:, :-1] @ powers[:, -2::-1].T
    two_links = scale * (between * (states.T @ (link * first) @ states) ** 2).sum()
    return OneParticle(
        energy=temperature * mean,
        potential_energy=temperature * (weights * (plain + smearing)).sum(),
        heat_capacity=one_link + two_links - mean**2,
        mean_square_radius=temperature * (weights * radius).sum(),
    )


def chain_density_matrix(
    potential, x, x_prime, beta, slices, rule, lam=0.5, extent=6.0, points=200
):
    """rho(x, x'; beta) from `slices` links that run from x to x'. The two ends broadcast.

    The "endpoint" rule takes V at the start of each link, so it counts V(x) and not V(x').
    """
    if rule not in RULES:
        raise ValueError(f"unknown rule {rule!r}")
    time_step = beta / slices

    def link(start, end):
        action = sum(_link_terms(potential, start, end, time_step, rule, lam))
        return np.exp(-action) / np.sqrt(4 * np.pi * lam * time_step)

    x, x_prime = np.asarray(x, dtype=float), np.asarray(x_prime, dtype=float)
    if slices == 1:
        return link(x, x_prime)
    beads, spacing = _grid(extent, points, time_step, lam)
    reached, step = link(x[..., None], beads), spacing * link(beads[:, None], beads)
    for _ in range(slices - 2):
        reached = reached @ step
    return spacing * (reached * link(beads, x_prime[..., None])).sum(axis=-1)
