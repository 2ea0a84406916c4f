"""Builds the Cython kernels. The rest of the package's description is in pyproject.toml."""

import os
import platform
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("hpcpimc/kernels")

# No -march=native: login and compute nodes differ, so the kernel is chosen at run time.
FLAGS = ["-O3", "-g0", "-fno-math-errno", "-fno-strict-aliasing", "-fno-wrapv"]
LANE_FLAGS = {
    "beads_scalar": ["-DLANES_DOUBLE"],
    "beads_portable": ["-DLANES_PORTABLE"],
    "beads_avx2": ["-DLANES_AVX2", "-mavx2", "-mfma"],
    "beads_avx512": ["-DLANES_AVX512", "-mavx512f", "-mavx512dq", "-mfma"],
}


def extension(source: Path) -> Extension:
    needs_gaussians = source.stem == "random"
    return Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        depends=[str(KERNELS / "actions/lanes.h")] if source.stem in LANE_FLAGS else [],
        include_dirs=[numpy.get_include(), str(KERNELS / "actions")],
        library_dirs=[str(Path(numpy.__file__).parent / "random/lib")] * needs_gaussians,
        libraries=["npyrandom"] * needs_gaussians + ["m"],
        extra_compile_args=FLAGS + LANE_FLAGS.get(source.stem, []),
    )


on_x86 = platform.machine() == "x86_64"
sources = [path for path in sorted(KERNELS.rglob("*.pyx")) if on_x86 or "avx" not in path.stem]
setup(
    ext_modules=cythonize(
        [extension(source) for source in sources],
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": min(8, os.cpu_count() or 1)}},
)
