from hpcpimc.kernels.action cimport Wrapper
from hpcpimc.kernels.point cimport Point


cdef class StateUmbrella(Wrapper):
    cdef readonly double fluidity
    cdef public double settled  # the fluidity when it was last in a state's core, or NaN
    cdef bint held  # while it is, `load` leaves `fluidity` as it was
    cdef int window, windows, last_node
    cdef double gap, half_width, nodes_per_unit
    cdef double[::1] heights, marks, visits, switches
    cdef Point* sums
    cdef int* beads  # by label

    cdef double find_fluidity(self) noexcept nogil
    cdef void sum_window(self, int first_layer) noexcept nogil
    cdef double height(self, double fluidity) noexcept nogil
    cdef bint is_solid(self) noexcept nogil
    cdef int core_of(self, double fluidity) noexcept nogil
