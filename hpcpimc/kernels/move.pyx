"""What all moves share."""

from libc.math cimport INFINITY, log

cdef double IDLE_LANES = 8  # what the partly filled tiles at a segment's ends add to its work
cdef double EARLY_SHARE = 0.45  # of the work, for a proposal that an early test refuses


cdef class Move:
    """An update of the paths of one `kind` of particle that keeps their distribution.

    A subclass names its `SETTINGS` and `COUNTS`. It reads the first from, and adds to the
    second in, arrays that the caller owns, because both belong to the temperature.
    """

    SETTINGS = ()
    COUNTS = ()

    def __init__(
        self, Action action, Random random, int kind, double[::1] settings, double[::1] counts
    ):
        if not 0 <= kind < action.paths.kinds:
            raise ValueError(f"there is no kind {kind}")
        if settings.shape[0] != len(self.SETTINGS) or counts.shape[0] != len(self.COUNTS):
            raise ValueError(f"expected settings {self.SETTINGS} and counts {self.COUNTS}")
        self.action = action
        self.paths = action.paths
        self.random, self.meter = random, Meter()
        self.segment = Segment(self.paths.layers)
        self.kind, self.credit = kind, 1
        self.first_label = self.paths.first_label[kind]
        self.labels = self.paths.first_label[kind + 1] - self.first_label
        self.memory = [settings, counts]
        self.settings = &settings[0]
        self.counts = &counts[0]

    def apply(self):
        """`sweep`, for Python. The action must be loaded."""
        self.sweep()

    cdef void sweep(self) noexcept nogil:
        """Make this move's share of one sweep."""

    cdef void tidy(self) noexcept nogil:
        """End a sweep whose last move this was: put the paths in order, and load the action."""
        self.paths.relabel()
        self.paths.fold()
        self.action.load()

    cdef int round_at_random(self, double mean) noexcept nogil:
        return <int>(mean + self.random.uniform())

    cdef bint decide(self, int first, int last, double besides) noexcept nogil:
        """Accept or refuse, as one, the weighed entries `first` to `last` of the segment.

        `besides` is what the test holds beyond their change of the potential action.
        """
        cdef double change = self.action.change_of(self.segment, first, last)
        cdef bint accepted = self.random.accepts(change + besides)
        self.action.mark(self.segment, first, last, accepted)
        return accepted

    cdef bint passes(self) noexcept nogil:
        """Weigh and test a proposal for the whole segment that samples the springs exactly."""
        self.segment.allowance, self.segment.tested = -log(1 - self.random.uniform()), 0
        self.action.weigh(self.segment)
        cdef bint survived = self.segment.allowance >= 0
        self.segment.allowance = INFINITY
        self.meter.spend((self.segment.links + IDLE_LANES) * (1 if survived else EARLY_SHARE))
        return survived and self.decide(1, self.segment.links, -self.segment.tested)

    cdef bint try_segment(self) noexcept nogil:
        if not self.passes():
            return False
        self.action.commit(self.segment)
        return True
