"""Paths that are sums of a few sine waves."""

from functools import lru_cache

import numpy as np

from libc.math cimport M_PI

from hpcpimc.kernels.point cimport minus, plus, square, times


@lru_cache(maxsize=1)  # the walkers of a rank share them
def sines(layers, modes):
    table = np.sin(np.pi / layers * np.outer(np.arange(modes + 1), np.arange(layers)))
    return table, table.T.copy()


cdef class FourierPaths(Paths):
    """A turn is r(u) = r + u (r' - r) + sum over k = 1 ... `modes` of a_k sin(k pi u).

    Its beads are the evenly spaced points at which the potential is summed. They outnumber the
    modes, so they hold the amplitudes a_k, and nothing else is stored. Only the first layer has
    all of its fluctuations. A `turn` below is a segment from there, all the way round.
    """

    def __init__(self, counts, diffusions, int dimensions, int layers, int modes, sides=()):
        if not 0 < modes < layers:
            raise ValueError(f"{layers} layers cannot hold {modes} modes")
        super().__init__(counts, diffusions, dimensions, [1.0 / layers] * layers, sides)
        self.modes, self.origins, self.freedoms = modes, 1, modes + 1
        self.turn = Segment(layers)
        self.by_mode, self.by_layer = sines(layers, modes)
        self.amplitudes, self.wave = np.zeros((3, modes + 1)), np.zeros((3, layers))

    cdef double variance(self, int kind, int mode) noexcept nogil:
        """The variance of one component of a free particle's amplitude."""
        return 4 * self.diffusion[kind] * self.beta / (M_PI * M_PI * mode * mode)

    cdef void analyse(self, Segment turn, int first, int end) noexcept nogil:
        """Set these `amplitudes`: the sine transform of the beads, less the straight line."""
        cdef int n, axis, layers = self.layers
        cdef Point height, chord = minus(turn.position[layers], turn.position[0])
        for axis in range(self.dimensions):
            for n in range(first, end):
                self.amplitudes[axis, n] = 0
        for n in range(1, layers):
            height = minus(minus(turn.position[n], turn.position[0]), times(self.phase[n], chord))
            for axis in range(self.dimensions):
                accumulate(
                    &self.amplitudes[axis, first],
                    2.0 / layers * (&height.x)[axis],
                    &self.by_layer[n, first],
                    end - first,
                )

    cdef void add_modes(self, Segment turn, int first, int end) noexcept nogil:
        """Add the waves of these `amplitudes` to the turn."""
        cdef int n, mode, axis
        cdef double* wave
        for axis in range(self.dimensions):
            wave = &self.wave[axis, 0]
            for n in range(self.layers):
                wave[n] = 0
            for mode in range(first, end):
                accumulate(wave, self.amplitudes[axis, mode], &self.by_mode[mode, 0], self.layers)
            for n in range(self.layers):
                (&turn.position[n].x)[axis] += wave[n]

    cdef void tilt(self, Segment turn, Point start, Point end) noexcept nogil:
        """Shift its two ends, and keep its amplitudes."""
        cdef int n
        cdef Point drift = times(1.0 / self.layers, minus(end, start))
        for n in range(self.layers + 1):
            turn.position[n] = plus(turn.position[n], plus(start, times(n, drift)))

    cdef double springs(self) noexcept nogil:
        cdef int label, kind, mode, axis
        cdef double total = 0
        for label in range(self.particles):
            kind = self.kind[label]
            self.trace(self.turn, label, self.layers)
            total += square(minus(self.turn.position[self.layers], self.turn.position[0])) / (
                self.spread(kind, 0, self.layers)
            )
            self.analyse(self.turn, 1, self.modes + 1)
            for axis in range(self.dimensions):
                for mode in range(1, self.modes + 1):
                    total += self.amplitudes[axis, mode] ** 2 / (2 * self.variance(kind, mode))
        return total


cdef inline void accumulate(
    double* sums, double factor, const double* terms, int count
) noexcept nogil:
    """Both transforms are made of this loop, which the compiler vectorises."""
    cdef int n
    for n in range(count):
        sums[n] += factor * terms[n]
