"""Staging: redraw stretches of a path between fixed ends."""

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.move cimport Move


cdef class Staging(Move):
    """Cuts one turn of each path into pieces of about `links` links, and redraws them all.

    The pieces lie on different layers, so their actions are independent: they are weighed
    together, which fills the vector lanes, and accepted one by one. The bridge samples the
    springs exactly, so only the potential action enters the test. If it is `reversible`, it takes
    the particles in a random order, so that its whole sweep obeys detailed balance.
    """

    SETTINGS = ("links",)
    COUNTS = ("tried", "accepted")

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.order = <int*>allocate(self.memory, self.labels, sizeof(int))

    cdef void sweep(self) noexcept nogil:
        cdef int n, other, layers = self.paths.layers
        if layers < 2:
            return
        # At random, or the acceptance would jump at some `links`, and tuning would end there.
        cdef int pieces = self.round_at_random(layers / self.settings[LINKS])
        pieces = max(1, min(layers // 2, pieces))
        cdef int first_bead = self.random.below(layers) * self.paths.particles
        for n in range(self.labels):
            other = self.random.below(n + 1) if self.reversible else n
            self.order[n] = self.order[other]
            self.order[other] = self.first_label + n
        for n in range(self.labels):
            self.regrow(first_bead + self.order[n], pieces)

    cdef void regrow(self, int bead, int pieces) noexcept nogil:
        cdef long piece, layers = self.paths.layers
        cdef int start, end
        self.paths.trace(self.segment, bead, layers)
        for piece in range(pieces):
            start, end = piece * layers // pieces, (piece + 1) * layers // pieces
            self.propose(start, end)
        self.action.weigh(self.segment)
        for piece in range(pieces):
            start, end = piece * layers // pieces, (piece + 1) * layers // pieces
            self.counts[ACCEPTED] += self.decide(start + 1, end, 0)
        self.counts[TRIED] += pieces
        self.action.commit(self.segment)

    cdef void propose(self, int start, int end) noexcept nogil:
        self.paths.draw_bridge(self.segment, start, end, self.random)
