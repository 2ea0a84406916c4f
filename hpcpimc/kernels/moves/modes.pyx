"""The moves of Fourier paths: of their amplitudes, and of their ends."""

from libc.math cimport isfinite, log, sqrt

from hpcpimc.kernels.box cimport (
    FAINTEST, Images, draw_image, image_sum, images_for, is_among, lattice_point, nearest_image,
)
from hpcpimc.kernels.fourier cimport FourierPaths
from hpcpimc.kernels.move cimport Move
from hpcpimc.kernels.paths cimport Segment
from hpcpimc.kernels.point cimport Point, minus, origin, plus, square, times

cdef enum:
    STEP, FIRST
cdef enum:
    TRIED, ACCEPTED, SWAPS_TRIED, SWAPS_ACCEPTED


cdef class FourierMove(Move):
    cdef FourierPaths waves  # the same paths

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.waves = <FourierPaths?>self.paths


cdef class Modes(FourierMove):
    """Mixes a share `step` of a fresh free amplitude into each mode of the octave from `first`.

    That keeps the free distribution, so only the potential action enters the test.
    """

    SETTINGS = ("step", "first")
    COUNTS = ("tried", "accepted")

    cdef void sweep(self) noexcept nogil:
        cdef int label, mode, first = <int>self.settings[FIRST]
        cdef int end = min(2 * first, self.waves.modes + 1)
        for label in range(self.first_label, self.first_label + self.labels):
            self.paths.trace(self.segment, label, self.paths.layers)
            self.waves.analyse(self.segment, first, end)
            for mode in range(first, end):
                self.draw_change(mode, self.settings[STEP])
            self.waves.add_modes(self.segment, first, end)
            self.counts[TRIED] += 1
            self.counts[ACCEPTED] += self.try_segment()

    cdef void draw_change(self, int mode, double step) noexcept nogil:
        """Replace that amplitude by the change that is proposed for it."""
        cdef int axis
        cdef double kept = sqrt(1 - step * step)
        cdef double fresh = step * sqrt(self.waves.variance(self.kind, mode))
        cdef Point noise
        self.random.draw_gaussians(&noise, 1, self.paths.dimensions)
        for axis in range(self.paths.dimensions):
            self.waves.amplitudes[axis, mode] *= kept - 1
            self.waves.amplitudes[axis, mode] += fresh * (&noise.x)[axis]


cdef class Exchange(FourierMove):
    """Lets two turns trade their ends, and shifts by `step` the joints between turns of a cycle.

    The amplitudes stay. In a box a new end is an image, drawn by its propagator, and a turn that
    trades with itself may so change its winding. The springs are tested before the potential.
    """

    SETTINGS = ("step",)
    COUNTS = ("tried", "accepted", "swaps_tried", "swaps_accepted")

    cdef Segment other, undo
    cdef bint exchanges

    def __init__(self, action, random, kind, settings, counts):
        super().__init__(action, random, kind, settings, counts)
        self.other, self.undo = Segment(self.paths.layers), Segment(self.paths.layers)
        self.exchanges = True

    def keep_permutation(self):
        """For distinguishable particles."""
        self.exchanges = False

    cdef void sweep(self) noexcept nogil:
        cdef int label, partner
        cdef Images images = images_for(
            &self.paths.box, self.paths.spread(self.kind, 0, self.paths.layers), FAINTEST
        )
        for label in range(self.first_label, self.first_label + self.labels):
            partner = self.first_label + self.random.below(self.labels) if self.exchanges else label
            if partner != label:
                self.counts[SWAPS_TRIED] += 1
                self.counts[SWAPS_ACCEPTED] += self.trade(label, partner, &images)
            elif self.paths.periodic:
                self.wind(label, &images)
            partner = self.paths.behind(label, self.paths.layers)
            if partner != label:
                self.counts[TRIED] += 1
                self.counts[ACCEPTED] += self.shift_joint(partner, label, images.spread)

    cdef bint shift_joint(self, int earlier, int later, double spread) noexcept nogil:
        cdef Point shift
        self.random.draw_gaussians(&shift, 1, self.paths.dimensions)
        shift = times(self.settings[STEP], shift)
        self.trace_both(earlier, later)
        cdef double before = square(chord(self.segment)) + square(chord(self.other))
        self.waves.tilt(self.segment, origin(), shift)
        self.waves.tilt(self.other, shift, origin())
        cdef double after = square(chord(self.segment)) + square(chord(self.other))
        self.other.links = self.undo.links = self.paths.layers - 1  # its end stays
        return self.random.accepts((after - before) / spread) and self.try_both()

    cdef bint trade(self, int label, int partner, const Images* images) noexcept nogil:
        cdef int layers = self.paths.layers
        self.trace_both(label, partner)
        cdef Point own = chord(self.segment), others = chord(self.other)
        if not (is_among(images, own) and is_among(images, others)):
            return False
        cdef Point apart = minus(self.other.position[0], self.segment.position[0])
        cdef Point new_own = plus(others, apart), new_others = minus(own, apart)
        if not self.random.accepts(
            self.free_action(images, new_own) + self.free_action(images, new_others)
            - self.free_action(images, own) - self.free_action(images, others)
        ):
            return False
        self.redirect(self.segment, new_own, images)
        self.redirect(self.other, new_others, images)
        self.undo.links = layers - 1
        if not self.try_both():
            return False
        self.paths.exchange_successors(self.segment.bead[layers - 1], self.other.bead[layers - 1])
        self.attach(self.segment)
        self.attach(self.other)
        return True

    cdef void wind(self, int label, const Images* images) noexcept nogil:
        self.paths.trace(self.segment, label, self.paths.layers)
        if is_among(images, chord(self.segment)):
            self.redirect(self.segment, chord(self.segment), images)
            if self.try_segment():
                self.attach(self.segment)

    cdef double free_action(self, const Images* images, Point chord) noexcept nogil:
        """-ln of the propagator, summed over images."""
        chord = nearest_image(&self.paths.box, chord)
        return square(chord) / images.spread - log(image_sum(images, chord))

    cdef void redirect(self, Segment turn, Point target, const Images* images) noexcept nogil:
        """Propose an image of that chord for the turn's inner beads. The ends do not move."""
        target = draw_image(images, nearest_image(&self.paths.box, target), self.random)
        self.waves.tilt(turn, origin(), minus(target, chord(turn)))
        turn.links = self.paths.layers - 1

    cdef void attach(self, Segment turn) noexcept nogil:
        """Note on which image of its new end a redirected turn arrives."""
        cdef int last = self.paths.layers - 1, end = self.paths.successor[turn.bead[last]]
        cdef Point arrival = minus(turn.position[last + 1], turn.frame[last])
        self.paths.image[end] = lattice_point(
            &self.paths.box, minus(arrival, self.paths.position[end])
        )

    cdef void trace_both(self, int label, int other) noexcept nogil:
        self.paths.trace(self.segment, label, self.paths.layers)
        self.paths.trace(self.other, other, self.paths.layers)
        self.paths.trace(self.undo, other, self.paths.layers)

    cdef bint try_both(self) noexcept nogil:
        """An action weighs one bead of a layer at a time, so `other` moves first, on trial."""
        self.action.weigh(self.other)
        cdef double change = self.action.change_of(self.other, 1, self.other.links)
        if not isfinite(change):
            return False
        self.force(self.other)
        self.action.weigh(self.segment)
        if self.decide(1, self.segment.links, change):
            self.action.commit(self.segment)
            return True
        self.action.weigh(self.undo)
        self.force(self.undo)
        return False

    cdef void force(self, Segment weighed) noexcept nogil:
        self.action.mark(weighed, 1, weighed.links, True)
        self.action.commit(weighed)


cdef inline Point chord(Segment turn) noexcept nogil:
    return minus(turn.position[turn.links], turn.position[0])
