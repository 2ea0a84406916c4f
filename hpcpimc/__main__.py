"""The entry point of `hpcpimc` and `python -m hpcpimc`."""

import os
import sys
import time

from hpcpimc.installation import require_kernels


def main() -> int:
    started = time.monotonic()
    # Each rank has one core. NumPy reads these when it is first imported.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    try:
        require_kernels()
    except ImportError as error:
        print(f"hpcpimc: error: {error}", file=sys.stderr)
        return 1
    from hpcpimc.cli.main import dispatch

    return dispatch(sys.argv[1:], started)


if __name__ == "__main__":
    sys.exit(main())
