"""The potential energy that a box's cutoff removes."""

from libc.math cimport sqrt

from hpcpimc.kernels.box cimport across_open_axes
from hpcpimc.kernels.point cimport Point, minus, square


cdef class Tail:
    """That of a uniform fluid is a constant."""

    def __init__(self, double constant):
        self.constant = constant

    cdef double energy(self, Snapshot snapshot) noexcept nogil:
        return self.constant


cdef class FilmTail(Tail):
    """That of a film or a wire, which is uniform only along the periodic axes.

    Each pair adds a function of its distance s across the open axes, and each particle half of
    that for s = 0. The `tables` [kind, kind, node] hold it at even steps of s / (s + `length`),
    from 0 to 1.
    """

    cdef const double[:, :, ::1] tables
    cdef double length

    def __init__(self, tables, double length):
        self.tables, self.length = tables, length

    cdef double energy(self, Snapshot snapshot) noexcept nogil:
        """One layer is enough for so smooth a function."""
        cdef int label, other, node, particles = snapshot.paths.particles
        cdef const int* kind = snapshot.paths.kind
        cdef const Point* beads = snapshot.paths.position + snapshot.first_layer * particles
        cdef const double* table
        cdef double s, place, total = 0
        for label in range(particles):
            total += self.tables[kind[label], kind[label], 0] / 2
            for other in range(label):
                s = sqrt(
                    square(across_open_axes(&snapshot.paths.box, minus(beads[label], beads[other])))
                )
                place = (self.tables.shape[2] - 1) * s / (s + self.length)
                node, table = <int>place, &self.tables[kind[label], kind[other], 0]
                total += table[node] + (place - node) * (table[node + 1] - table[node])
        return total
