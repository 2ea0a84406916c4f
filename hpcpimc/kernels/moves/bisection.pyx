"""Bisection: redraw stretches of a path from coarse to fine, with a test at each level."""

from libc.math cimport sqrt

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.moves.staging cimport ACCEPTED, TRIED, Staging
from hpcpimc.kernels.point cimport Point, minus, plus, times


cdef class Bisection(Staging):
    """Cuts a path as staging does. Each level doubles the beads of a piece that are redrawn.

    A level's coarse action lets those beads stand for all of the piece. Its test takes back the
    coarse action of the level before, so that only the last level's exact one is left.
    """

    cdef bint* alive  # by piece
    cdef double* coarse

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.alive = <bint*>allocate(self.memory, self.paths.layers, sizeof(bint))
        self.coarse = <double*>allocate(self.memory, self.paths.layers, sizeof(double))

    cdef void regrow(self, int bead, int pieces) noexcept nogil:
        cdef long piece, layers = self.paths.layers
        cdef int start, end, parts = 2
        self.paths.trace(self.segment, bead, layers)
        self.counts[TRIED] += pieces
        for piece in range(pieces):
            self.alive[piece], self.coarse[piece] = True, 0
        while parts * pieces < layers:
            self.draw_level(pieces, parts)
            if not self.test_level(pieces, parts):
                return
            parts *= 2
        self.draw_level(pieces, parts)
        self.action.weigh(self.segment)
        for piece in range(pieces):
            start, end = piece * layers // pieces, (piece + 1) * layers // pieces
            if self.alive[piece]:
                self.counts[ACCEPTED] += self.decide(start + 1, end, -self.coarse[piece])
            else:
                self.action.mark(self.segment, start + 1, end, False)
        self.action.commit(self.segment)

    cdef void draw_level(self, int pieces, int parts) noexcept nogil:
        """Draw the new ones among the beads that cut each living piece into so many parts."""
        cdef long piece, part, start, links, layers = self.paths.layers
        for piece in range(pieces):
            start = piece * layers // pieces
            links = (piece + 1) * layers // pieces - start
            for part in range(1, parts * self.alive[piece], 2):
                self.draw_between(
                    start + (part - 1) * links // parts,
                    start + part * links // parts,
                    start + (part + 1) * links // parts,
                )

    cdef void draw_between(self, int before, int middle, int after) noexcept nogil:
        if not before < middle < after:
            return
        cdef int layer = self.segment.first_layer + before
        cdef double early = self.paths.spread(self.kind, layer, middle - before)
        cdef double share = early / self.paths.spread(self.kind, layer, after - before)
        cdef Point* position = self.segment.position
        cdef Point noise
        self.random.draw_gaussians(&noise, 1, self.paths.dimensions)
        position[middle] = plus(
            plus(position[before], times(share, minus(position[after], position[before]))),
            times(sqrt(early * (1 - share) / 2), noise),
        )

    cdef bint test_level(self, int pieces, int parts) noexcept nogil:
        """Whether any piece survives."""
        cdef long piece, layers = self.paths.layers
        cdef int n, start, end
        cdef double change
        cdef bint survivors = False
        self.action.weigh_beads(self.segment)
        for piece in range(pieces):
            if self.alive[piece]:
                start, end = piece * layers // pieces, (piece + 1) * layers // pieces
                change = 0
                for n in range(start + 1, end):
                    change += self.segment.change[n] * (end - start) / parts
                self.alive[piece] = self.random.accepts(change - self.coarse[piece])
                self.coarse[piece] = change
                survivors |= self.alive[piece]
        return survivors
