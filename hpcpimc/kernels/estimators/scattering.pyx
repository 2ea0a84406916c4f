"""Correlations of the density in wave vector and imaginary time."""

from libc.math cimport cos, sin

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport Point, dot
from hpcpimc.kernels.waves cimport Waves


cdef class Scattering(Estimator):
    """F(q, tau) = <rho_q(tau) rho_-q(0)> / N, as [shell, lag]. With one lag, it is S(q).

    It looks at `times` slices, `stride` apart, and at all pairs of them that are `lags` or fewer
    strides apart.
    """

    cdef Waves waves
    cdef int times, stride, lags
    cdef double* real_part  # of rho_q, as [time, shell]
    cdef double* imaginary_part

    def __init__(self, labels, Waves waves, int times, int stride, int lags):
        super().__init__(labels)
        self.waves, self.times, self.stride, self.lags = waves, times, stride, lags
        self.size = waves.count * lags
        self.real_part = <double*>allocate(self.memory, times * waves.count, sizeof(double))
        self.imaginary_part = <double*>allocate(self.memory, times * waves.count, sizeof(double))

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int time, shell, lag, early, late, shells = self.waves.count
        cdef double total
        self.waves.draw(snapshot.random)
        for time in range(self.times):
            self.transform(snapshot, time)
        for shell in range(shells):
            for lag in range(self.lags):
                total = 0
                for time in range(self.times - lag):
                    early, late = time * shells + shell, (time + lag) * shells + shell
                    total += self.real_part[early] * self.real_part[late]
                    total += self.imaginary_part[early] * self.imaginary_part[late]
                values[shell * self.lags + lag] += total / (
                    (self.times - lag) * (self.end - self.first)
                )

    cdef void transform(self, Snapshot snapshot, int time) noexcept nogil:
        cdef int label, shell, shells = self.waves.count
        cdef int index = snapshot.first_layer // snapshot.stages + time * self.stride
        cdef double angle
        cdef double* real_part = self.real_part + time * shells
        cdef double* imaginary_part = self.imaginary_part + time * shells
        cdef Point here
        for shell in range(shells):
            real_part[shell] = imaginary_part[shell] = 0
        for label in range(self.first, self.end):
            here = snapshot.observe_slice(index, label)
            for shell in range(shells):
                angle = dot(self.waves.vector[shell], here)
                real_part[shell] += cos(angle)
                imaginary_part[shell] += sin(angle)
