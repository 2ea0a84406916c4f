"""The actions on 16 single-precision lanes of AVX-512."""

include "tiles.pxi"
include "beads.pxi"
include "trials.pxi"
include "slopes.pxi"
include "links.pxi"
include "averaged.pxi"
