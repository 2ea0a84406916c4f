from libc.math cimport exp

from hpcpimc.kernels.point cimport Point


cdef extern from "numpy/random/bitgen.h":
    ctypedef struct bitgen_t:
        void* state
        double (*next_double)(void* state) noexcept nogil


cdef class Random:
    cdef object generator
    cdef bitgen_t* bits

    cdef void draw_gaussians(self, Point* points, int count, int dimensions) noexcept nogil

    cdef inline double uniform(self) noexcept nogil:
        return self.bits.next_double(self.bits.state)

    cdef inline int below(self, int count) noexcept nogil:
        return <int>(self.uniform() * count)

    cdef inline bint accepts(self, double action_change) noexcept nogil:
        """The Metropolis test. A change that is not a number is refused."""
        return action_change <= 0 or self.uniform() < exp(-action_change)
