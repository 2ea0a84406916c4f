"""The actions on one double-precision lane: the reference."""

include "tiles.pxi"
include "beads.pxi"
include "trials.pxi"
include "slopes.pxi"
include "links.pxi"
include "averaged.pxi"
