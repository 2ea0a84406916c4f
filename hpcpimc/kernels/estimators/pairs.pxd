"""The pairs of one layer that lie within a reach."""

from hpcpimc.kernels.box cimport Box, nearest_image
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point, minus, square


cdef struct Neighbour:
    Point r  # from it to the bead
    double y  # 1 - (r / reach)^2
    int label


cdef inline int find_neighbours(
    Paths paths, int layer, int label, double reach, Neighbour* out
) noexcept nogil:
    """List the earlier labels within reach, and return how many."""
    cdef int other, count = 0
    cdef const Point* position = paths.position + layer * paths.particles
    cdef Box box = paths.box
    cdef bint periodic = paths.periodic
    cdef double y, inverse = 1 / (reach * reach)
    cdef Point r, here = position[label]
    for other in range(label if reach else 0):
        r = minus(here, position[other])
        if periodic:
            r = nearest_image(&box, r)
        y = 1 - square(r) * inverse
        out[count] = Neighbour(r, y, other)
        count += y > 0
    return count
