from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport Points, lanes


cdef class StretchField:
    cdef list memory
    cdef double frequency, reach
    cdef double decay, stiffness  # at the present time step
    cdef int vectors  # in a layer. A lane is a label.
    cdef lanes* exists  # 1 for each label, and 0 past the last
    # On the last layer that was reached:
    cdef Points* places
    cdef Points* carried  # the field before the pairs act on it
    cdef Points* field

    cdef double control(self, Paths paths, const Point* gradient) noexcept nogil
    cdef double carry(self, Paths paths, int layer, double gain) noexcept nogil
    cdef double damp(self, Paths paths, double gain) noexcept nogil
