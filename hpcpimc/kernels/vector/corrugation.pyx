"""The corrugation of a crystal's surface, as a few terms of its Fourier series."""

from libc.math cimport M_PI

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.vector.external cimport Field, field_at, fields_of
from hpcpimc.kernels.vector.lanes cimport ROUNDER, Points, fill, lanes, plus, real, times, zeros
from hpcpimc.kernels.vector.radial cimport Radial

from .coupled cimport CoupledTerm, Local

cdef enum:
    HARMONICS = 6


# weight cos(m k_x x) cos(n k_y y)
cdef struct Wave:
    int m, n
    real weight


# cos(m k c) and its slope, for each harmonic m.
cdef struct Harmonics:
    lanes value[HARMONICS]
    lanes slope[HARMONICS]


cdef class Corrugation(CoupledTerm):
    """The sum over shells of an amplitude, which depends on z, times that shell's waves."""

    cdef Field* amplitudes
    cdef Wave* waves
    cdef int* first_wave  # by shell, and one past the last
    cdef int shells
    cdef double k_x, k_y

    def __init__(self, term):
        super().__init__()
        self.amplitudes, self.shells = fields_of(self.memory, term.amplitudes), len(term.shells)
        self.k_x, self.k_y = [2 * M_PI / period for period in term.periods]
        self.waves = <Wave*>allocate(self.memory, sum(map(len, term.shells)), sizeof(Wave))
        self.first_wave = <int*>allocate(self.memory, self.shells + 1, sizeof(int))
        for shell, waves in enumerate(term.shells):
            self.first_wave[shell + 1] = self.first_wave[shell] + len(waves)
            for at, (m, n, weight) in enumerate(waves, self.first_wave[shell]):
                if max(m, n) >= HARMONICS:
                    raise ValueError(f"a corrugation has at most {<int>HARMONICS} harmonics")
                self.waves[at] = Wave(m, n, weight)

    cdef void read(self, const Points* r, int order, Local* local) noexcept nogil:
        if order == 0:  # a constant order lets the compiler drop what goes unused
            self.add_up(r, 0, local)
        elif order == 1:
            self.add_up(r, 1, local)
        else:
            self.add_up(r, 2, local)

    cdef inline void add_up(self, const Points* r, int order, Local* local) noexcept nogil:
        cdef int shell
        cdef Wave wave
        cdef Harmonics x, y
        cdef Radial height
        cdef lanes weight, term, plain, value = fill(0)
        cdef Points slopes, bends, gradient = zeros()  # `bends` are by xx, yy and xy
        cdef Points in_plane = zeros(), upwards = zeros()
        fill_harmonics(&x, r.x, self.k_x)
        fill_harmonics(&y, r.y, self.k_y)
        for shell in range(self.shells):
            plain, slopes, bends = fill(0), zeros(), zeros()
            for wave in self.waves[self.first_wave[shell]:self.first_wave[shell + 1]]:
                weight = fill(wave.weight)
                term = weight * x.value[wave.m] * y.value[wave.n]
                plain = plain + term
                slopes.x = slopes.x + weight * x.slope[wave.m] * y.value[wave.n]
                slopes.y = slopes.y + weight * x.value[wave.m] * y.slope[wave.n]
                bends.x = bends.x - fill((wave.m * self.k_x) ** 2) * term
                bends.y = bends.y - fill((wave.n * self.k_y) ** 2) * term
                bends.z = bends.z + weight * x.slope[wave.m] * y.slope[wave.n]
            height = field_at(&self.amplitudes[shell], r.z)
            value = value + height.value * plain
            gradient = plus(gradient, with_height(height.value, slopes, height.slope * plain))
            upwards = plus(upwards, with_height(height.slope, slopes, height.bend * plain))
            in_plane = plus(in_plane, times(height.value, bends))
        local.value = value
        if order > 0:
            local.gradient = gradient
        if order > 1:
            local.hessian.x = Points(in_plane.x, in_plane.z, upwards.x)
            local.hessian.y = Points(in_plane.z, in_plane.y, upwards.y)
            local.hessian.z = upwards


cdef inline Points with_height(lanes factor, Points slopes, lanes z) noexcept nogil:
    return Points(factor * slopes.x, factor * slopes.y, z)


cdef inline void fill_harmonics(Harmonics* harmonics, lanes c, double k) noexcept nogil:
    """Taylor's series give half of the angle, and Chebyshev's recurrence its multiples."""
    cdef int n
    cdef lanes turns = c * fill(k / (2 * M_PI))
    cdef lanes half = fill(M_PI) * (turns - ((turns + fill(ROUNDER)) - fill(ROUNDER)))
    cdef lanes square = half * half, cosine = fill(1), sine = fill(1)
    for n in range(5 if sizeof(real) == 4 else 9, 0, -1):
        cosine = fill(1) - square * fill(1.0 / (2 * n * (2 * n - 1))) * cosine
        sine = fill(1) - square * fill(1.0 / (2 * n * (2 * n + 1))) * sine
    sine = sine * half
    cdef lanes before = fill(0), now = 2 * sine * cosine  # the sines of two multiples
    harmonics.value[0], harmonics.value[1] = fill(1), fill(1) - 2 * sine * sine
    harmonics.slope[0], harmonics.slope[1] = fill(0), fill(-k) * now
    cdef lanes twice = 2 * harmonics.value[1]
    for n in range(2, HARMONICS):
        before, now = now, twice * now - before
        harmonics.value[n] = twice * harmonics.value[n - 1] - harmonics.value[n - 2]
        harmonics.slope[n] = fill(-n * k) * now
