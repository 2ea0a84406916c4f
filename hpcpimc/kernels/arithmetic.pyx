"""Whether the compiler kept the rules of floating point on which the kernels rely."""

from libc.math cimport isfinite

from hpcpimc.kernels.box cimport whole


def is_sound(double fraction, double infinity):
    """Fast maths would fold away the rounding to the nearest image, and the tests for overflow.

    The arguments, a number between 0 and 0.5 and infinity, keep it from knowing the answers.
    """
    cdef float rounder = 12582912, single = fraction  # as `ROUNDER` in lanes.h
    single = (single + rounder) - rounder
    return whole(fraction) == 0 and single == 0 and not isfinite(infinity)
