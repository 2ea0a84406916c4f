"""The modules of `vector`, compiled for 8 single-precision lanes of AVX2."""
