"""The actions on 8 single-precision lanes of AVX2."""

include "tiles.pxi"
include "beads.pxi"
include "trials.pxi"
include "slopes.pxi"
include "links.pxi"
include "averaged.pxi"
