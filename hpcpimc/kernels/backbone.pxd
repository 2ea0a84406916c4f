from hpcpimc.kernels.paths cimport Paths, Segment
from hpcpimc.kernels.point cimport Point


cdef class Backbone:
    cdef list memory
    cdef Paths paths
    cdef Segment segment
    cdef Point* deviation  # by bead
    cdef int points
    cdef double springs
    cdef double* springs_of  # by kind

    cdef void split(self, int anchors, int first_layer) noexcept nogil
    cdef void split_at_centroid(self) noexcept nogil
    cdef void split_at_chord(self, int start, int end) noexcept nogil
    cdef void stretch(self, double factor) noexcept nogil
