"""The modules of `vector`, compiled for 4 single-precision lanes, for any processor."""
