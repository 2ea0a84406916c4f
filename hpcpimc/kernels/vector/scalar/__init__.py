"""The modules of `vector`, compiled for one double-precision lane: the reference."""
