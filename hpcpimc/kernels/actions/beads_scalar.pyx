"""The bead action on one double-precision lane: the reference."""

include "beads.pxi"
