"""Counts the work of moves. A count is reproducible, and a time is not."""

from libc.math cimport INFINITY


cdef class Meter:
    """The unit of `work` is the weighing of one bead.

    When it passes `alarm`, even in the middle of a move, `on_alarm()` is called for the next one.
    """

    def __init__(self):
        self.alarm = INFINITY

    cdef void ring(self) noexcept with gil:
        self.alarm = self.on_alarm()
