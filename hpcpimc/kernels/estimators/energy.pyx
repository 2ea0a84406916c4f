"""Energies and the parts of the heat capacity, as derivatives of the discretised ln Z."""

from hpcpimc.kernels.action cimport Slopes
from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport minus, square


cdef class Energy(Estimator):
    """-d ln Z / d beta, taken at fixed beads (thermodynamic) and along the stretch (virial).

    The heat capacity is beta^2 cov(thermodynamic, virial) + <virial_slope>, where
    `virial_slope` is -beta^2 d(virial)/d(beta) at fixed beads.
    """

    NAMES = (
        "energy_thermodynamic",
        "energy_virial",
        "energy_product",
        "virial_slope",
        "potential_energy",
        "wall_energy",
    )

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef Slopes slopes = snapshot.slopes
        cdef double beta = snapshot.paths.beta, half = 0.5 * snapshot.paths.dimensions
        cdef double beads = snapshot.paths.layers * snapshot.paths.particles
        cdef double points = snapshot.backbone.points, coarse = snapshot.backbone.springs
        cdef double thermodynamic = (half * beads - springs(snapshot.paths) + slopes.beta) / beta
        cdef double virial = (half * points - coarse + slopes.beta + slopes.stretch / 2) / beta
        values[0] += thermodynamic
        values[1] += virial
        values[2] += thermodynamic * virial
        values[3] += (
            half * points
            - 2 * coarse
            - slopes.beta_beta
            - (slopes.stretch_beta - slopes.stretch) / 2
        )
        values[4] += slopes.coupling / beta
        values[5] += slopes.wall / beta


cdef double springs(Paths paths) noexcept nogil:
    cdef int layer, bead
    cdef double squares, total = 0
    for layer in range(paths.layers):
        squares = 0
        for bead in range(layer * paths.particles, (layer + 1) * paths.particles):
            squares += square(minus(paths.position[paths.successor[bead]], paths.position[bead]))
        total += squares / paths.spread(layer, 1)
    return total
