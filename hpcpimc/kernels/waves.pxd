from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.random cimport Random


cdef class Waves:
    cdef list memory
    cdef readonly int count
    cdef int dimensions
    cdef bint any_direction
    cdef int* first     # by shell, and one past the last: its place in `choices`
    cdef Point* choices
    cdef Point* vector  # by shell: the one that was drawn last

    cdef void draw(self, Random random) noexcept nogil
