"""The canonical worm, which samples permutations of bosons."""

from libc.math cimport exp, log, lround

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.move cimport Move
from hpcpimc.kernels.point cimport Point, minus, square

cdef enum:
    LINKS, WEIGHT, ATTEMPTS
cdef enum:
    CLOSED_STEPS, OPEN_STEPS, CUTS, OPENINGS, SWAPS_TRIED, SWAPS_ACCEPTED


cdef class Worm(Move):
    """Cuts one link, lets the loose end wander and reconnect, and returns once it has closed.

    An open configuration has every bead, and lacks the spring from `head` to its successor,
    the tail. Its weight is a constant times the other springs times the usual potential weight.
    The steps below form a reversible chain over open and closed configurations. Watched only
    while closed, that chain is reversible too, with the physical distribution: so each attempt
    runs until the worm closes, however long, and nothing else ever sees an open path.

    Where the acceptance is a product, its factors are tested in turn, the cheap one first.
    """

    SETTINGS = ("links", "weight", "attempts")
    COUNTS = ("closed_steps", "open_steps", "cuts", "openings", "swaps_tried", "swaps_accepted")

    cdef list memory
    cdef double* propagator
    cdef int head, links

    def __init__(self, action, random, settings, counts):
        super().__init__(action, random, settings, counts)
        self.memory = []
        self.propagator = <double*>allocate(self.memory, self.paths.particles, sizeof(double))

    cdef void sweep(self) noexcept nogil:
        self.links = max(1, min(self.paths.layers, lround(self.settings[LINKS])))
        for _ in range(self.round_at_random(self.settings[ATTEMPTS])):
            self.counts[CLOSED_STEPS] += 1
            if self.open():
                self.counts[OPENINGS] += 1
                self.wander()

    cdef void wander(self) noexcept nogil:
        cdef double choice
        while True:
            self.counts[OPEN_STEPS] += 1
            choice = self.random.uniform()
            if choice < 0.15:
                self.advance()
            elif choice < 0.3:
                self.recede()
            elif choice < 0.75:
                self.counts[SWAPS_TRIED] += 1
                self.counts[SWAPS_ACCEPTED] += self.swap()
            elif self.close():
                return

    cdef double opening_cost(self) noexcept nogil:
        """ln(rho / C), with rho the free propagator between the ends of the segment.

        The worm constant C is `weight` times the peak of rho over `links` mean links.
        """
        cdef double spread = self.paths.spread(self.segment.first_layer, self.links)
        cdef double typical = self.paths.spread(0, self.paths.layers) * self.links
        cdef Point chord = minus(self.segment.position[self.links], self.segment.position[0])
        return (
            -square(chord) / spread
            - 0.5 * self.paths.dimensions * log(spread * self.paths.layers / typical)
            - log(self.settings[WEIGHT])
        )

    cdef bint open(self) noexcept nogil:
        """Replace a bridge by a free walk that stops one link short of its end."""
        cdef int bead = self.random.below(self.paths.layers * self.paths.particles)
        self.paths.trace(self.segment, bead, self.links)
        if not self.random.accepts(self.opening_cost()):
            return False
        self.counts[CUTS] += 1
        self.paths.draw_walk(self.segment, 0, self.links - 1, self.random)
        self.head = self.segment.bead[self.links - 1]
        return self.try_beads(1, self.links - 1)

    cdef bint close(self) noexcept nogil:
        """The reverse of `open`: replace the last beads by a bridge to the tail."""
        self.paths.trace(self.segment, self.paths.behind(self.head, self.links - 1), self.links)
        if not self.random.accepts(-self.opening_cost()):
            return False
        self.paths.draw_bridge(self.segment, 0, self.links, self.random)
        return self.try_beads(1, self.links - 1)

    cdef int draw_slide(self) noexcept nogil:
        """How many beads pass from one end to the other. One bead of the turn must stay."""
        return min(self.paths.layers - 1, 1 + self.random.below(self.links))

    cdef void advance(self) noexcept nogil:
        """Take beads from the tail, and grow them on the head as a free walk."""
        cdef int beads = self.draw_slide()
        self.paths.trace(self.segment, self.head, beads + 1)
        self.paths.draw_walk(self.segment, 0, beads, self.random)
        if self.try_beads(1, beads):
            self.head = self.segment.bead[beads]

    cdef void recede(self) noexcept nogil:
        """The reverse of `advance`: take beads from the head, and grow them on the tail."""
        cdef int beads = self.draw_slide()
        self.paths.trace(self.segment, self.paths.behind(self.head, beads), beads + 1)
        self.paths.draw_walk(self.segment, beads + 1, 1, self.random)
        if self.try_beads(1, beads):
            self.head = self.segment.bead[0]

    cdef bint swap(self) noexcept nogil:
        """Bridge the head to a pivot `links` ahead on another path, whose past becomes the head.

        The pivot is drawn in proportion to its free propagator from the head. The springs then
        cancel, but for the ratio of the sums over pivots from the old and the new head.
        """
        cdef int barred = self.paths.ahead(self.head, self.links)  # the tail's own path
        cdef double from_head = self.sum_propagators(self.head, barred)
        if from_head == 0:
            return False
        cdef int new_head = self.paths.behind(self.draw_pivot(from_head, barred), self.links)
        if self.random.uniform() * self.sum_propagators(new_head, barred) >= from_head:
            return False
        self.paths.trace(self.segment, new_head, self.links)
        self.segment.position[0] = self.paths.position[self.head]
        self.paths.draw_bridge(self.segment, 0, self.links, self.random)
        if not self.try_beads(1, self.links - 1):
            return False
        self.paths.exchange_successors(self.head, new_head)
        self.head = new_head
        return True

    cdef double sum_propagators(self, int bead, int barred) noexcept nogil:
        """Tabulate the propagators from `bead` to the other beads of the layer of `barred`."""
        cdef int label, particles = self.paths.particles
        cdef int first = barred - barred % particles
        cdef double stiffness = 1 / self.paths.spread(bead // particles, self.links)
        cdef double total = 0
        cdef Point* position = self.paths.position
        for label in range(particles):
            self.propagator[label] = 0 if first + label == barred else exp(
                -stiffness * square(minus(position[first + label], position[bead]))
            )
            total += self.propagator[label]
        return total

    cdef int draw_pivot(self, double total, int barred) noexcept nogil:
        cdef int label, chosen = 0
        cdef double remaining = self.random.uniform() * total
        for label in range(self.paths.particles):
            if self.propagator[label] > 0:
                chosen = label
                remaining -= self.propagator[label]
                if remaining < 0:
                    break
        return barred - barred % self.paths.particles + chosen
