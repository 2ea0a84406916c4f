"""The time for one pair of helium atoms: by formula, in the bare loop, and in a whole sweep."""

import importlib
import runpy
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from types import ModuleType
from unittest import mock

import setuptools

from benchmarks.kernels import prepared
from benchmarks.tables import print_table
from benchmarks.workloads import BULK
from hpcpimc.sampling.action_builder import ActionBuilder
from hpcpimc.sampling.walker import Walker

TURNS, SWEEPS = 15, 100


def compiled(kernel: str, folder: str) -> ModuleType:
    """`loops.pyx`, with the flags of that kernel."""
    project = runpy.run_path("setup.py")
    extension = project["extension"](Path("benchmarks/loops.pyx"), kernel)
    extension.name = "loops"
    places = {"build_lib": folder, "build_temp": folder}
    modules = project["translate"]([extension], folder)
    keys = {"ext_modules": modules, "options": {"build_ext": places}}
    setuptools.Distribution(keys).run_command("build_ext")
    sys.path.append(folder)
    return importlib.import_module("loops")


def nanoseconds(pairs: Callable[[], int]) -> float:
    began = time.process_time()
    count = pairs()
    return 1e9 * (time.process_time() - began) / count


def main() -> None:
    (tuned,) = prepared(BULK | {"path": {"action": "primitive", "slices": 80}}).walkers
    engine, cutoff = tuned.engine, tuned.job.system.cutoff
    with tempfile.TemporaryDirectory() as folder:
        loops = compiled(engine.kernel, folder)
    counter = loops.Counter(engine.builder.new_action())
    with mock.patch.object(ActionBuilder, "new_action", return_value=counter):
        walker = Walker(engine, 0)
    walker.restore(tuned.state())
    paths, spline = walker.paths, engine.builder.splines[0, 0]

    def sweeps() -> int:
        counter.pairs = 0
        walker.sample(0, SWEEPS)
        return int(counter.pairs)

    ways = {
        "Scalar formula": lambda: loops.formula_loop(paths, cutoff, 100)[1],
        "Bare loop": lambda: loops.vector_loop(paths, spline, 3000)[1],
        "Whole sweep": sweeps,
    }
    turns = [{name: nanoseconds(way) for name, way in ways.items()} for _ in range(TURNS)]
    rows = []
    for name in ways:
        ratios = sorted(turn[name] / turn["Bare loop"] for turn in turns)
        spread = f"{median(ratios):.2f} ({ratios[TURNS // 4]:.2f} to {ratios[-1 - TURNS // 4]:.2f})"
        rows.append([name, f"{median(turn[name] for turn in turns):.2f}", spread])
    print_table([engine.kernel, "ns a pair", "Over the bare loop (quartiles)"], rows)
    ratio = loops.vector_loop(paths, spline, 1)[0] / loops.formula_loop(paths, cutoff, 1)[0]
    print(f"The bare loop's tapered potential is {ratio:.3f} of the formula's.")


if __name__ == "__main__":
    main()
