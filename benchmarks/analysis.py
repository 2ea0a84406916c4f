"""The time and memory of `hpcpimc analyze` for 256 walkers, as their blocks grow."""

import subprocess
import sys
import tempfile
from resource import RUSAGE_CHILDREN, getrusage

from benchmarks.costs import finish
from benchmarks.tables import print_table

SYSTEM = {
    "particles": [{"species": "X", "count": 2, "statistics": "bose"}],
    "external_potential": {"type": "harmonic", "omega": 1},
}
LAYOUTS = {
    "256 replicas": {"temperatures": 1, "replicas": 256},
    "8 x 32 temperatures": {"temperatures": {"from": 1, "to": 4, "count": 32}, "replicas": 8},
}
BLOCKS = (2500, 10_000)


def analysis(folder: str) -> tuple[float, float]:
    """Its CPU seconds, and its peak in MB."""
    command = [sys.executable, "-m", "hpcpimc", "analyze", folder, "--json"]
    before = getrusage(RUSAGE_CHILDREN)
    megabytes = finish(subprocess.Popen(command, stdout=subprocess.DEVNULL))
    after = getrusage(RUSAGE_CHILDREN)
    return sum(after[:2]) - sum(before[:2]), megabytes


def main() -> None:
    rows = []
    for name, layout in LAYOUTS.items():
        with tempfile.TemporaryDirectory() as folder:
            for blocks in BLOCKS:
                run = {"equilibration": 100, "sweeps": blocks, "block": 1, "seed": 1}
                path = {"action": "primitive", "slices": 2}
                job = {"units": "reduced", "system": SYSTEM, "path": path, "run": run, **layout}
                script = f"import hpcpimc; hpcpimc.run({job!r}, {folder!r})"
                subprocess.run([sys.executable, "-c", script], check=True)
                rows.append([name, f"{blocks:,}", *(f"{each:.3g}" for each in analysis(folder))])
    print_table(["Walkers", "Blocks", "CPU s", "Peak MB"], rows)


if __name__ == "__main__":
    main()
