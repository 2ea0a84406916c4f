"""A term of the external potential that depends on several coordinates at once."""

from hpcpimc.kernels.vector.lanes cimport Points, dot, lanes


cdef class CoupledTerm:
    """Each subclass is made from the description of its name in model/external."""

    def __init__(self):
        self.memory = []

    cdef void read(self, const Points* r, int order, Local* local) noexcept nogil:
        """The value at points within the box, and its derivatives up to that order."""
        pass

    cdef lanes curvature(self, Points r, Points a, Points b) noexcept nogil:
        """a . Hessian . b"""
        cdef Local local
        self.read(&r, 2, &local)
        cdef Rows rows = local.hessian
        return dot(a, Points(dot(rows.x, b), dot(rows.y, b), dot(rows.z, b)))
