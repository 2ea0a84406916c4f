"""The bead action on 16 single-precision lanes of AVX-512."""

include "beads.pxi"
