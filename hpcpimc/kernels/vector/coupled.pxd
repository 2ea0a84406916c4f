from hpcpimc.kernels.vector.external cimport Force
from hpcpimc.kernels.vector.lanes cimport Points, lanes, plus


cdef struct Rows:
    Points x, y, z


# A value with its derivatives.
cdef struct Local:
    lanes value
    Points gradient
    Rows hessian


cdef class CoupledTerm:
    cdef list memory

    cdef void read(self, const Points* r, int order, Local* local) noexcept nogil
    cdef lanes curvature(self, Points r, Points a, Points b) noexcept nogil

    cdef inline Force added_to(self, Force force, Points r, int order) noexcept nogil:
        cdef Local local
        self.read(&r, order, &local)
        if order:
            force.gradient = plus(force.gradient, local.gradient)
        force.value = force.value + local.value
        return force
