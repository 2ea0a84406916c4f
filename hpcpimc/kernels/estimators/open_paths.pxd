from hpcpimc.kernels.estimator cimport Estimator
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point
from hpcpimc.kernels.random cimport Random


# One sample of rho(r, r') / N: r is the position of the bead `tail`, and r' - r is `gap`.
cdef struct Ends:
    int tail
    Point gap
    double weight


cdef class OpenPaths(Estimator):
    cdef double* sums

    cdef void clear(self, Random random) noexcept nogil
    cdef void add(self, Paths paths, const Ends* ends) noexcept nogil
