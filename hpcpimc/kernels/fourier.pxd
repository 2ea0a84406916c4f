from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point


cdef class FourierPaths(Paths):
    cdef readonly int modes
    cdef double* sine  # of pi n / layers, for one period
    cdef Segment turn

    cdef double variance(self, int kind, int mode) noexcept nogil
    cdef Point amplitude(self, Segment turn, int mode) noexcept nogil
    cdef void add_mode(self, Segment turn, int mode, Point amplitude) noexcept nogil
    cdef void tilt(self, Segment turn, Point start, Point end) noexcept nogil
