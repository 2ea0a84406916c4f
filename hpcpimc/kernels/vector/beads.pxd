from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.vector.lanes cimport Points, lanes

from .trials cimport BeadTrials


cdef class BeadAction(BeadTrials):
    # Work space for one tile, by label.
    cdef Points* deviation
    cdef Points* velocity  # lambda grad V

    cdef void curvatures(self, int n, lanes* bends) noexcept nogil
    cdef double lambda_share(self, int kind, int a, int b) noexcept nogil
    cdef void write_offsets(self, int n, Point* offset) noexcept nogil
