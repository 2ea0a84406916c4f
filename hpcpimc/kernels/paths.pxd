from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.random cimport Random


cdef class Segment:
    cdef list memory
    cdef int first_layer, links
    # Each array runs along the segment, from 0 to `links`.
    cdef int* bead
    cdef Point* position  # where a move proposes to put the bead
    cdef double* change   # what that does to the potential action
    cdef bint* accepted


cdef class Paths:
    cdef list memory
    cdef readonly int layers, particles, dimensions
    cdef readonly double diffusion, beta
    cdef Point* position  # by bead = layer * particles + label
    cdef int* successor
    cdef int* predecessor
    # By layer, for two turns around imaginary time, so that a segment need not wrap.
    cdef double* phase    # imaginary time / beta
    cdef double* width    # standard deviation of a free step to the next layer
    cdef Point* noise

    cpdef void set_beta(self, double beta) noexcept
    cdef void trace(self, Segment segment, int bead, int links) noexcept nogil
    cdef int ahead(self, int bead, int links) noexcept nogil
    cdef int behind(self, int bead, int links) noexcept nogil
    cdef void exchange_successors(self, int bead, int other) noexcept nogil
    cdef void draw_walk(self, Segment segment, int start, int end, Random random) noexcept nogil
    cdef void draw_bridge(self, Segment segment, int start, int end, Random random) noexcept nogil

    cdef inline double spread(self, int layer, int links) noexcept nogil:
        """4 lambda t, for the time t that `links` links take from `layer`."""
        return 4 * self.diffusion * self.beta * (self.phase[layer + links] - self.phase[layer])
