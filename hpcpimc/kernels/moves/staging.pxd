from hpcpimc.kernels.move cimport Move

cdef enum:
    LINKS
cdef enum:
    TRIED, ACCEPTED


cdef class Staging(Move):
    cdef public bint reversible
    cdef int* order  # of the labels

    cdef void regrow(self, int bead, int pieces) noexcept nogil
    cdef void propose(self, int start, int end) noexcept nogil
