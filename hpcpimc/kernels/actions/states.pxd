from hpcpimc.kernels.action cimport Wrapper
from hpcpimc.kernels.point cimport Point


cdef class StateUmbrella(Wrapper):
    cdef readonly double fluidity
    cdef public int side  # the state whose core it was last in: -1 solid, 1 liquid, 0 neither yet
    cdef int window, windows, last_node
    cdef double gap, half_width, nodes_per_unit
    cdef double[::1] heights, marks, visits, switches
    cdef Point* centroid  # by label

    cdef double find_fluidity(self) noexcept nogil
    cdef double height(self, double fluidity) noexcept nogil
    cdef bint is_solid(self) noexcept nogil
