"""The wall time from the command to the first sweep, beside that of importing the libraries."""

import os
import subprocess
import sys
import tempfile
import time
from statistics import median

from benchmarks.tables import print_table
from hpcpimc.cli.commands import JOBS

TURNS = 5
UNTIL_FIRST_SWEEP = """
import os, sys
from hpcpimc.__main__ import main
from hpcpimc.sampling.rank_walkers import RankWalkers
RankWalkers.advance = lambda *_: os._exit(7)
main()
"""
MINIMAL = [UNTIL_FIRST_SWEEP, str(JOBS / "minimal.yaml")]
COMMANDS = {
    "Importing NumPy, h5py, pydantic and MPI": [
        "import os, numpy, h5py, pydantic.main, mpi4py.MPI; os._exit(7)"
    ],
    "`harmonic`": [UNTIL_FIRST_SWEEP, str(JOBS / "harmonic.yaml")],
    "`minimal` with Chin's action": [*MINIMAL, "--set", "path.action=chin"],
    "`minimal`, which computes a pair-product table": MINIMAL,
    "`minimal` again, with the table in the cache": MINIMAL,
}


def seconds(command: list[str], cache: str) -> float:
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    env["HPCPIMC_CACHE"] = cache
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-c", *command], cwd=folder, env=env, capture_output=True, check=False
        )
        if done.returncode != 7:
            sys.exit(done.stderr.decode())
        return time.perf_counter() - began


def take_turn() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        return {name: seconds(each, cache) for name, each in COMMANDS.items()}


def main() -> None:
    turns = [take_turn() for _ in range(TURNS)]
    times = {name: median(turn[name] for turn in turns) for name in COMMANDS}
    rows = ([name, f"{t:.2f}", f"{t / min(times.values()):.1f}"] for name, t in times.items())
    print_table(["Start-up", "Seconds", "Over the imports"], rows)


if __name__ == "__main__":
    main()
