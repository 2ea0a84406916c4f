"""One particle in a central field."""

from .one_particle import OneParticle
from .radial import radial_averages


def field_particle(potential, lam, temperature, dimensions, wall=None, resolution=1.0):
    """H = -lam Laplacian + potential(r), inside a hard wall of radius `wall` if one is given."""
    result = radial_averages(
        potential, lam, temperature, dimensions, wall=wall, resolution=resolution
    )
    return OneParticle(
        result.energy, result.potential_energy, result.heat_capacity, result.mean_square
    )
