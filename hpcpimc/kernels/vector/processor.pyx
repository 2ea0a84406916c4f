"""What the processor of this rank can run."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #define HAS_AVX512 \\
        (HAS_AVX2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    #else
    #define HAS_AVX2 0
    #define HAS_AVX512 0
    #endif
    """
    const bint HAS_AVX2, HAS_AVX512


def instruction_sets():
    """The single-precision kernels that run here, fastest first."""
    present = {"avx512": HAS_AVX512, "avx2": HAS_AVX2, "portable": True}
    return [name for name in present if present[name]]
