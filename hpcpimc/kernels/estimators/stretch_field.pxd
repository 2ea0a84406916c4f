from hpcpimc.kernels.estimators.pairs cimport Neighbour
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point


cdef class StretchField:
    cdef list memory
    cdef double frequency, reach
    cdef double decay, stiffness  # at the present time step
    cdef Point* carried  # by label: the field before the pairs act on it
    cdef Point* field  # by label, on the last layer that was reached
    cdef Neighbour* neighbours

    cdef double control(self, Paths paths, const Point* gradient) noexcept nogil
    cdef double carry(self, Paths paths, int layer, double gain) noexcept nogil
    cdef double damp(self, Paths paths, int layer, double gain) noexcept nogil
