"""Paths that are sums of a few sine waves."""

from libc.math cimport M_PI, sin, tan

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.point cimport minus, origin, plus, square, times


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
        cdef int n
        self.modes, self.origins, self.freedoms = modes, 1, modes + 1
        self.turn = Segment(layers)
        self.sine = <double*>allocate(self.memory, 2 * layers, sizeof(double))
        for n in range(2 * layers):
            self.sine[n] = sin(M_PI * n / layers)

    cdef double variance(self, int kind, int mode) noexcept nogil:
        """Of one component of a free particle's amplitude."""
        return 4 * self.diffusion[kind] * self.beta / (M_PI * M_PI * mode * mode)

    cdef Point amplitude(self, Segment turn, int mode) noexcept nogil:
        """The discrete sine transform of the beads, less that of the straight line."""
        cdef int n, angle = 0, layers = self.layers
        cdef const Point* position = turn.position
        cdef Point total = origin()
        for n in range(1, layers):
            angle = advanced(angle, mode, layers)
            total = plus(total, times(self.sine[angle], position[n]))
        cdef Point ends = plus(position[0], times(1 if mode % 2 else -1, position[layers]))
        cdef Point line = times(0.5 / tan(M_PI * mode / (2 * layers)), ends)
        return times(2.0 / layers, minus(total, line))

    cdef void add_mode(self, Segment turn, int mode, Point amplitude) noexcept nogil:
        cdef int n, angle = 0, layers = self.layers
        cdef Point* position = turn.position
        for n in range(1, layers):
            angle = advanced(angle, mode, layers)
            position[n] = plus(position[n], times(self.sine[angle], amplitude))

    cdef void tilt(self, Segment turn, Point start, Point end) noexcept nogil:
        """Shift its two ends, and keep its amplitudes."""
        cdef int n
        cdef Point drift = times(1.0 / self.layers, minus(end, start))
        for n in range(self.layers + 1):
            turn.position[n] = plus(turn.position[n], plus(start, times(n, drift)))

    cdef double springs(self) noexcept nogil:
        cdef int label, kind, mode
        cdef double total = 0
        for label in range(self.particles):
            kind = self.kind[label]
            self.trace(self.turn, label, self.layers)
            total += square(minus(self.turn.position[self.layers], self.turn.position[0])) / (
                self.spread(kind, 0, self.layers)
            )
            for mode in range(1, self.modes + 1):
                total += square(self.amplitude(self.turn, mode)) / (2 * self.variance(kind, mode))
        return total


cdef inline int advanced(int angle, int mode, int layers) noexcept nogil:
    return angle + mode - (2 * layers if angle + mode >= 2 * layers else 0)
