from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point


cdef class FourierPaths(Paths):
    cdef readonly int modes
    cdef const double[:, ::1] by_mode, by_layer  # sin(pi mode layer / layers)
    cdef double[:, ::1] amplitudes  # [axis, mode]
    cdef double[:, ::1] wave        # [axis, layer]
    cdef Segment turn

    cdef double variance(self, int kind, int mode) noexcept nogil
    cdef void analyse(self, Segment turn, int first, int end) noexcept nogil
    cdef void add_modes(self, Segment turn, int first, int end) noexcept nogil
    cdef void tilt(self, Segment turn, Point start, Point end) noexcept nogil
