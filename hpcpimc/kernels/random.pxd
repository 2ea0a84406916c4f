from libc.math cimport exp
from libc.stdint cimport uint64_t

from hpcpimc.kernels.point cimport Point


cdef struct Stream:
    uint64_t a, b, c, counter


cdef inline uint64_t next_bits(Stream* stream) noexcept nogil:
    cdef uint64_t bits = stream.a + stream.b + stream.counter
    stream.counter += 1
    stream.a = stream.b ^ (stream.b >> 11)
    stream.b = stream.c + (stream.c << 3)
    stream.c = ((stream.c << 24) | (stream.c >> 40)) + bits
    return bits


cdef inline double next_uniform(Stream* stream) noexcept nogil:
    return <long>(next_bits(stream) >> 11) * (1 / 9007199254740992.0)


cdef class Random:
    cdef Stream stream

    cdef void draw_gaussians(self, Point* points, int count, int dimensions) noexcept nogil

    cdef inline double uniform(self) noexcept nogil:
        return next_uniform(&self.stream)

    cdef inline int below(self, int count) noexcept nogil:
        return <int>(self.uniform() * count)

    cdef inline int pick(self, const double* weights, int count, double total) noexcept nogil:
        """An index, in proportion to its weight. `total` is their sum."""
        cdef int n
        cdef double remaining = self.uniform() * total
        for n in range(count - 1):
            remaining -= weights[n]
            if remaining < 0:
                return n
        return count - 1

    cdef inline bint accepts(self, double action_change) noexcept nogil:
        """The Metropolis test. A change that is not a number is refused."""
        return action_change <= 0 or self.uniform() < exp(-action_change)
