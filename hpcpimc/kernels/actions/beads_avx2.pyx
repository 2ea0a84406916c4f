"""The bead action on 8 single-precision lanes of AVX2."""

include "beads.pxi"
