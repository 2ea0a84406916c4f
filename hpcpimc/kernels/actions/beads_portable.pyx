"""The bead action on 4 single-precision lanes, for any processor."""

include "beads.pxi"
