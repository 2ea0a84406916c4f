"""The modules of `vector`, compiled for 16 single-precision lanes of AVX-512."""
