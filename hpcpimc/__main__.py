"""The entry point of `hpcpimc` and `python -m hpcpimc`."""

import gc
import os
import sys
import time

from hpcpimc.installation import require_kernels


def main() -> int:
    started = time.monotonic()
    # Each rank has one core. NumPy reads these when it is first imported.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # Imports make many objects and little garbage. Looking for it would slow the start-up.
    gc.set_threshold(100_000)
    try:
        require_kernels()
    except ImportError as error:
        print(f"hpcpimc: error: {error}", file=sys.stderr)
        return 1
    from hpcpimc.cli.main import dispatch

    return dispatch(sys.argv[1:], started)


if __name__ == "__main__":
    sys.exit(main())
