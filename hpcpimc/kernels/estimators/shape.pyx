"""Size and moment of inertia, about the centre of mass of a free system or else the origin."""

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.point cimport Point, cross, dot, minus, origin, plus, square, times


cdef class Shape(Estimator):
    """The mean square radius, and the moment of inertia on the same scale.

    The inertia is the second derivative of ln Z under a rotation shared out over the links:
    for an axis z, I / m = sum (t / beta) r_perp . r'_perp - 2 A_z^2 / (lambda beta), with t
    the time of the link from r to r' and A the area that the paths enclose. Summed over the
    planes of rotation, the classical value is (dimensions - 1) sum r^2, so `inertia` equals
    `mean_square_radius` in a normal fluid.
    """

    NAMES = ("mean_square_radius", "inertia")

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, bead, particles = snapshot.paths.particles
        cdef int layers = snapshot.paths.layers, dimensions = snapshot.paths.dimensions
        cdef double squares, overlaps, radius = 0, inertia = 0
        cdef double* phase = snapshot.paths.phase
        cdef Point* position = snapshot.paths.position
        cdef Point here, there, centre, next_centre, twice_area = origin()
        for layer in range(layers):
            centre, next_centre = snapshot.centre[layer], snapshot.centre[(layer + 1) % layers]
            squares = overlaps = 0
            for bead in range(layer * particles, (layer + 1) * particles):
                here = minus(position[bead], centre)
                there = minus(position[snapshot.paths.successor[bead]], next_centre)
                squares += dot(here, plus(here, times(2, snapshot.offset[bead])))
                overlaps += dot(here, there)
                twice_area = plus(twice_area, cross(here, there))
            radius += snapshot.weight[layer] * squares
            inertia += (phase[layer + 1] - phase[layer]) * overlaps
        if dimensions > 1:
            inertia -= square(twice_area) / (
                2 * snapshot.paths.diffusion * snapshot.paths.beta * (dimensions - 1)
            )
        values[0] += radius / particles
        values[1] += inertia / particles
