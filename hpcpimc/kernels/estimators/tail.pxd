from hpcpimc.kernels.estimator cimport Snapshot


cdef class Tail:
    cdef double constant

    cdef double energy(self, Snapshot snapshot) noexcept nogil
