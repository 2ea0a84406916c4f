"""Whether this copy of the package can run. It imports nothing that might be missing."""

import math
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


def require_kernels() -> None:
    if find_spec("hpcpimc.kernels.arithmetic") is None:
        raise ImportError(
            f"the kernels in {Path(__file__).parent} are not built for this Python. "
            "In the source folder, run `make build` and use .venv/bin/python. "
            "If you installed hpcpimc with pip, leave the source folder: it hides that copy."
        )
    if not import_module("hpcpimc.kernels.arithmetic").is_sound(0.25, math.inf):
        raise ImportError(
            "the kernels were compiled with fast maths, which would make periodic distances wrong. "
            "Build them again from a clean folder, with a compiler that honours -fno-fast-math."
        )
