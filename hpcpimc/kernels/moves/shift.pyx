"""Rigid shifts of whole cycles, which leave the springs as they are."""

from libc.math cimport pow, sqrt
from libc.string cimport memcpy

from hpcpimc.kernels.memory cimport allocate
from hpcpimc.kernels.move cimport Move
from hpcpimc.kernels.point cimport Point, minus, origin, plus, square, times

cdef enum:
    STEP, ATTEMPTS
cdef enum:
    TRIED, ACCEPTED


cdef class Shift(Move):
    """A Gaussian shift of size `step`, `attempts` times a sweep. Subclasses say what moves."""

    SETTINGS = ("step", "attempts")
    COUNTS = ("tried", "accepted")

    cdef Point* saved
    cdef size_t saved_size

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.saved_size = self.paths.layers * self.paths.particles * sizeof(Point)
        self.saved = <Point*>allocate(self.memory, 1, self.saved_size)

    cdef Point draw_step(self, double share) noexcept nogil:
        cdef Point step
        self.random.draw_gaussians(&step, 1, self.paths.dimensions)
        return times(share * self.settings[STEP], step)

    cdef void save(self) noexcept nogil:
        memcpy(self.saved, self.paths.position, self.saved_size)

    cdef bint try_configuration(self) noexcept nogil:
        """Test the paths as they now lie against the saved ones, by their whole actions."""
        cdef double before = self.action.total
        self.meter.spend(0.6 * self.paths.layers * self.paths.particles)
        self.action.load()
        if self.random.accepts(self.action.total - before):
            return True
        memcpy(self.paths.position, self.saved, self.saved_size)
        self.action.load()
        return False

    cdef void count(self, bint accepted) noexcept nogil:
        self.counts[TRIED] += 1
        self.counts[ACCEPTED] += accepted


cdef class CycleShift(Shift):
    """Shifts the cycle of a random particle."""

    cdef void sweep(self) noexcept nogil:
        cdef int bead, layers = self.paths.layers
        for _ in range(self.round_at_random(self.settings[ATTEMPTS])):
            bead = self.first_label + self.random.below(self.labels)
            self.paths.trace(self.segment, bead, layers)
            if self.segment.bead[layers] == bead:
                self.count(self.shift_ring(self.draw_step(1)))
            elif self.random.uniform() * self.paths.particles < 2:
                # Several beads of a layer move, which costs as much as moving every particle.
                self.count(self.shift_cycle(bead))

    cdef bint shift_ring(self, Point step) noexcept nogil:
        cdef int n
        for n in range(self.segment.links + 1):
            self.segment.position[n] = plus(self.segment.position[n], step)
        return self.try_segment()

    cdef bint shift_cycle(self, int first_bead) noexcept nogil:
        cdef int beads = 1, bead = self.paths.successor[first_bead]
        while bead != first_bead:
            bead = self.paths.successor[bead]
            beads += 1
        cdef Point step = self.draw_step(sqrt(self.paths.layers / <double>beads))
        self.save()
        for _ in range(beads):
            self.paths.position[bead] = plus(self.paths.position[bead], step)
            bead = self.paths.successor[bead]
        return self.try_configuration()


cdef class LateralShift(CycleShift):
    """Shifts a cycle along a surface, and not along z."""

    cdef Point draw_step(self, double share) noexcept nogil:
        cdef Point step = CycleShift.draw_step(self, share)
        step.z = 0
        return step


cdef class Leap(CycleShift):
    """Shifts the rings of a cluster's vapour and surface, by `step` or up to 8 times less.

    A particle is picked by the eighth power of its distance from the centre. The chance of
    picking it again is tested first, which refuses most leaps into the cluster at no cost.
    """

    cdef double* remoteness  # of each particle of the kind

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.remoteness = <double*>allocate(self.memory, self.labels, sizeof(double))

    cdef void sweep(self) noexcept nogil:
        for _ in range(self.round_at_random(self.settings[ATTEMPTS])):
            self.count(self.leap())

    cdef bint leap(self) noexcept nogil:
        cdef Point centre = self.paths.centre_of_mass(0)
        cdef double total = self.survey(centre, 0, origin())
        cdef int picked = self.random.pick(self.remoteness, self.labels, total)
        cdef int label = self.first_label + picked
        self.paths.trace(self.segment, label, self.paths.layers)
        if self.segment.bead[self.paths.layers] != label:
            return False
        cdef double chance = self.remoteness[picked] / total
        cdef Point step = self.draw_step(pow(8, -self.random.uniform()))
        total = self.survey(plus(centre, times(self.paths.mass[label], step)), picked, step)
        if not self.random.uniform() * chance < self.remoteness[picked] / total:
            return False
        return self.shift_ring(step)

    cdef double survey(self, Point centre, int moved, Point step) noexcept nogil:
        """Fill `remoteness` from the first layer, after that step of one bead. Return its sum."""
        cdef int n
        cdef const Point* beads = self.paths.position + self.first_label
        cdef Point here
        cdef double total = 0
        for n in range(self.labels):
            here = plus(beads[n], step) if n == moved else beads[n]
            self.remoteness[n] = square(minus(here, centre)) ** 4
            total += self.remoteness[n]
        return total


cdef class SystemShift(Shift):
    """Shifts all paths together: the centre of mass of a cluster in a trap is otherwise slow."""

    cdef void sweep(self) noexcept nogil:
        cdef int bead
        cdef Point step
        for _ in range(self.round_at_random(self.settings[ATTEMPTS])):
            step = self.draw_step(1)
            self.save()
            for bead in range(self.paths.layers * self.paths.particles):
                self.paths.position[bead] = plus(self.paths.position[bead], step)
            self.count(self.try_configuration())
