"""Whether this copy of the package can run. It imports nothing that might be missing."""

from importlib.util import find_spec
from pathlib import Path


def require_kernels() -> None:
    if find_spec("hpcpimc.kernels.sampler") is None:
        raise ImportError(
            f"the kernels in {Path(__file__).parent} are not built for this Python. "
            "In the source folder, run `make build` and use .venv/bin/python. "
            "If you installed hpcpimc with pip, leave the source folder: it hides that copy."
        )
