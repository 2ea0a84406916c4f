"""The actions on 4 single-precision lanes, for any processor."""

include "tiles.pxi"
include "beads.pxi"
include "trials.pxi"
include "slopes.pxi"
include "links.pxi"
include "averaged.pxi"
