"""What all moves share."""


cdef class Move:
    """An update of the paths that keeps their distribution.

    A subclass names its `SETTINGS` and `COUNTS`. It reads the first from, and adds to the
    second in, arrays that the caller owns, because both belong to the temperature.
    """

    SETTINGS = ()
    COUNTS = ()

    def __init__(self, Action action, Random random, double[::1] settings, double[::1] counts):
        if settings.shape[0] != len(self.SETTINGS) or counts.shape[0] != len(self.COUNTS):
            raise ValueError(f"expected settings {self.SETTINGS} and counts {self.COUNTS}")
        self.action = action
        self.paths = action.paths
        self.random = random
        self.segment = Segment(self.paths.layers)
        self.arrays = (settings, counts)
        self.settings = &settings[0]
        self.counts = &counts[0]

    def apply(self):
        """`sweep`, for Python. The action must be loaded."""
        self.sweep()

    cdef void sweep(self) noexcept nogil:
        """Make this move's share of one sweep."""

    cdef int round_at_random(self, double mean) noexcept nogil:
        return <int>(mean + self.random.uniform())

    cdef bint decide(self, int first, int last) noexcept nogil:
        """Accept or refuse, as one, the weighed beads `first` to `last` of the segment."""
        cdef int n
        cdef double change = 0
        for n in range(first, last + 1):
            change += self.segment.change[n]
        cdef bint accepted = self.random.accepts(change)
        for n in range(first, last + 1):
            self.segment.accepted[n] = accepted
        return accepted

    cdef bint try_beads(self, int first, int last) noexcept nogil:
        """Weigh a proposal that samples the springs exactly, and keep it if it passes."""
        if last < first:
            return True
        self.action.weigh(self.segment, first, last)
        if not self.decide(first, last):
            return False
        self.action.commit(self.segment, first, last)
        return True
