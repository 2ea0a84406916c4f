"""The cycles of the permutation."""

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.memory cimport allocate


cdef class Exchange(Estimator):
    """The share of the particles in cycles longer than one."""

    NAMES = ("exchange_fraction",)

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int bead, exchanging = 0
        for bead in range(self.first, self.end):
            exchanging += snapshot.paths.ahead(bead, snapshot.paths.layers) != bead
        values[0] += exchanging / <double>(self.end - self.first)


cdef class Cycles(Estimator):
    """The share of the particles in cycles of each length from 1 to their number."""

    cdef bint* seen

    def __init__(self, labels):
        super().__init__(labels)
        self.size = len(labels)
        self.seen = <bint*>allocate(self.memory, self.end, sizeof(bint))

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int first, bead, length
        for bead in range(self.first, self.end):
            self.seen[bead] = False
        for first in range(self.first, self.end):
            bead, length = first, 0
            while not self.seen[bead]:
                self.seen[bead] = True
                bead = snapshot.paths.ahead(bead, snapshot.paths.layers)
                length += 1
            if length > 0:
                values[length - 1] += length / <double>self.size
