from hpcpimc.kernels.action cimport Action
from hpcpimc.kernels.meter cimport Meter
from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.random cimport Random


cdef class Move:
    cdef Action action
    cdef Paths paths
    cdef Random random
    cdef Segment segment
    cdef public Meter meter
    cdef int kind, first_label, labels
    cdef double credit  # what a measurement counts for, if it is made during this turn of the move
    cdef list memory  # owns what `allocate` returns
    cdef double* settings
    cdef double* counts

    cdef void sweep(self) noexcept nogil
    cdef void tidy(self) noexcept nogil
    cdef int round_at_random(self, double mean) noexcept nogil
    cdef bint decide(self, int first, int last, double besides) noexcept nogil
    cdef bint passes(self) noexcept nogil
    cdef bint try_segment(self) noexcept nogil
