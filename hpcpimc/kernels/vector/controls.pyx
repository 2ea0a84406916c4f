"""Quantities whose mean is zero, and whose noise is much like that of the energy."""

from libc.string cimport memset

from hpcpimc.kernels.estimator cimport Estimator, Snapshot
from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.paths cimport Paths
from hpcpimc.kernels.point cimport Point, dot, minus, origin, plus, times
from hpcpimc.kernels.vector cimport lanes as wide
from hpcpimc.kernels.vector.lanes cimport (
    Cell, Points, at_least, cell_of, fill, lanes, lanes_above, real, separation, sum_lanes,
)
from hpcpimc.kernels.vector.layers cimport live_lanes, tiles_in, transpose

from .stretch_field cimport StretchField

cdef enum:
    BEND, SWELL, PAIRS  # the fields. There are RANGES kinds of pair field.
cdef enum:
    RANGES = 4
    FIELDS = PAIRS + RANGES
    WINDOWS = 3


cdef class Controls(Estimator):
    """For any field f over the beads, div f - f . grad S has the mean zero. S is the whole action.

    Each field is the sum of a simpler one over a triangular window along the path. That is the same
    as smoothing grad S, which is done once for all of them. The widest window lasts at most
    `duration`, and the pair fields end at `reach`, which may be 0. The `stretch` is one more field,
    of another kind. See docs/methods/estimators.md.
    """

    NAMES = tuple([f"control_{n}" for n in range(WINDOWS * FIELDS + 1)])

    cdef StretchField stretch
    cdef double duration, reach
    cdef int widths[WINDOWS]  # in links
    cdef Point* smoothed[WINDOWS]
    cdef Point* spare
    cdef int* leaps  # from each bead, to that a window ahead; and room for the next
    # One tile, by label. A lane is a layer.
    cdef Points* places
    cdef Points* gradients[WINDOWS]

    def __init__(self, labels, int beads, double duration, double reach, StretchField stretch):
        super().__init__(labels)
        self.duration, self.reach, self.stretch = duration, reach, stretch
        for n in range(WINDOWS):
            self.smoothed[n] = <Point*>allocate(self.memory, beads, sizeof(Point))
            self.gradients[n] = <Points*>allocate(self.memory, self.end, sizeof(Points))
        self.spare = <Point*>allocate(self.memory, beads, sizeof(Point))
        self.leaps = <int*>allocate(self.memory, 2 * beads, sizeof(int))
        self.places = <Points*>allocate(self.memory, self.end, sizeof(Points))

    cdef void measure(self, Snapshot snapshot, double* values) noexcept nogil:
        cdef int layer, n, width = 1, layers = snapshot.paths.layers
        while 2 * width <= min(0.5, self.duration / snapshot.paths.beta) * layers:
            width *= 2
        self.widths[0], self.widths[1], self.widths[2] = 1, max(1, width // 4), width
        self.find_gradient(snapshot, self.smoothed[0])
        values[WINDOWS * FIELDS] += self.stretch.control(snapshot.paths, self.smoothed[0])
        self.smooth(snapshot.paths)
        for layer in range(layers):
            self.add_own_fields(snapshot, layer, values)
        for n in range(tiles_in(snapshot.paths) if self.reach else 0):
            self.add_pair_fields(snapshot.paths, n, values)
        for n in range(WINDOWS * FIELDS):
            values[n] /= layers * self.widths[n // FIELDS]

    cdef void find_gradient(self, Snapshot snapshot, Point* gradient) noexcept nogil:
        cdef int bead, before, layers = snapshot.paths.layers
        cdef double spread
        cdef Point pull
        memset(gradient, 0, layers * self.end * sizeof(Point))
        snapshot.action.add_gradient(gradient)
        for bead in range(layers * self.end):
            before = snapshot.paths.predecessor[bead]
            spread = snapshot.paths.spread(
                snapshot.paths.kind[bead % self.end], before // self.end, 1
            )
            pull = times(2 / spread, snapshot.paths.link_into(bead))
            gradient[bead] = plus(gradient[bead], pull)
            gradient[before] = minus(gradient[before], pull)

    cdef void smooth(self, Paths paths) noexcept nogil:
        """A triangle of twice the width is the sum of three. Its peak is as high as it is wide."""
        cdef int n, bead, width = 1, beads = paths.layers * self.end
        cdef int* ahead = self.leaps
        cdef int* further = self.leaps + beads
        cdef Point* old
        cdef Point* new
        for bead in range(beads):
            ahead[bead] = paths.successor[bead]
        for n in range(WINDOWS):
            for bead in range(beads if n else 0):
                self.smoothed[n][bead] = self.smoothed[n - 1][bead]
            while width < self.widths[n]:
                old, new = self.smoothed[n], self.spare
                for bead in range(beads):
                    new[bead] = plus(times(2, old[bead]), old[ahead[bead]])
                    further[bead] = ahead[ahead[bead]]
                for bead in range(beads):
                    new[ahead[bead]] = plus(new[ahead[bead]], old[bead])
                self.smoothed[n], self.spare, width = new, old, 2 * width
                ahead, further = further, ahead

    cdef void add_own_fields(self, Snapshot snapshot, int layer, double* values) noexcept nogil:
        """How far a bead lies from its two neighbours' middle, and from the system's centre."""
        cdef int n, bead, dimensions = snapshot.paths.dimensions
        cdef double swelling = dimensions - snapshot.loose_axes / <double>self.end
        cdef Point bend, r
        for bead in range(layer * self.end, (layer + 1) * self.end):
            bend = snapshot.paths.link_into(snapshot.paths.successor[bead])
            bend = times(0.5, minus(snapshot.paths.link_into(bead), bend))
            r = minus(snapshot.paths.position[bead], snapshot.centre[layer])
            for n in range(WINDOWS):
                values[n * FIELDS + BEND] += dimensions - dot(bend, self.smoothed[n][bead])
                if not snapshot.paths.periodic:
                    values[n * FIELDS + SWELL] += self.widths[n] * swelling
                    values[n * FIELDS + SWELL] -= dot(r, self.smoothed[n][bead])

    cdef void add_pair_fields(self, Paths paths, int tile, double* values) noexcept nogil:
        """Each pair moves apart by r y^p, with y = 1 - (r / reach)^2, and p = 2, 4, 8 and 16."""
        cdef int label, other, n, k
        cdef Cell cell = cell_of(&paths.box)
        cdef real inverse = 1 / (self.reach * self.reach), dimensions = paths.dimensions
        cdef lanes y, fall, live = live_lanes(paths, tile)  # `fall` is -r d(y^p)/dr
        cdef lanes work[WINDOWS]
        cdef lanes sums[WINDOWS + 1][RANGES]  # the last are half of the divergences
        cdef Points r
        memset(sums, 0, sizeof(sums))
        transpose(paths, paths.position, paths.position[0], tile, self.places)
        for n in range(WINDOWS):
            transpose(paths, self.smoothed[n], origin(), tile, self.gradients[n])
        for label in range(self.end):
            for other in range(label):
                r = separation(&cell, self.places[label], self.places[other])
                y = at_least(live - fill(inverse) * wide.dot(r, r), fill(0))
                if not lanes_above(y, fill(0)):
                    continue
                for n in range(WINDOWS):
                    work[n] = wide.dot(
                        r, wide.minus(self.gradients[n][label], self.gradients[n][other])
                    )
                fall = 2 * (1 - y)
                for k in range(RANGES):
                    y, fall = y * y, 2 * y * fall
                    sums[WINDOWS][k] = sums[WINDOWS][k] + (fill(dimensions) * y - fall)
                    for n in range(WINDOWS):
                        sums[n][k] = sums[n][k] + y * work[n]
        for n in range(WINDOWS):
            for k in range(RANGES):
                values[n * FIELDS + PAIRS + k] += 2 * self.widths[n] * sum_lanes(sums[WINDOWS][k])
                values[n * FIELDS + PAIRS + k] -= sum_lanes(sums[n][k])
