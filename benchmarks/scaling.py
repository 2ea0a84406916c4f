"""Two ranks against one, what swaps and checkpoints cost, and whether that grows with a run."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.workloads import HYDROGEN

Report = dict[str, Any]
TURNS = 3
CHECKPOINT_EVERY = 600  # seconds, the default


def timed(job: dict[str, Any], ranks: int, stored: Path | None = None) -> list[Report]:
    """What each rank measured. The job continues a copy of the `stored` run, if there is one."""
    if stored:
        with tempfile.TemporaryDirectory() as folder:
            return timed(job | {"output": shutil.copytree(stored, f"{folder}/run")}, ranks)
    launcher = ["mpirun", "-n", str(ranks)] * (ranks > 1)
    command = [*launcher, sys.executable, "-m", "benchmarks.timed_run", json.dumps(job)]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=env)
    if done.returncode:
        sys.exit(done.stderr)
    reports: list[Report] = json.loads(done.stdout)
    return reports


def hydrogen(sweeps: int, equilibration: int = 300, **keys: Any) -> dict[str, Any]:
    return HYDROGEN | {"run": {"equilibration": equilibration, "sweeps": sweeps, "seed": 1}, **keys}


def speed_up() -> None:
    """The three ways of running take turns, so that they share the machine's noise."""
    print(
        "| Two walkers | 2 ranks over 1 | Two processes over one | Their ratio |\n|---|---|---|---|"
    )
    cases = {
        "Replicas": {"temperatures": 2, "replicas": 2},
    }
    for name, keys in cases.items():
        job, turns = hydrogen(3000, 3000, **keys), []
        with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
            timed(hydrogen(1, 3000, output=folder, **keys), 2)
            for _ in range(TURNS):
                one, two = (timed(job, ranks, Path(folder))[0]["production"] for ranks in (1, 2))
                both = [pool.submit(timed, job, 1, Path(folder)) for _ in range(2)]
                apart = max(each.result()[0]["production"] for each in both)
                turns.append((one / two, 2 * one / apart, apart / (2 * two)))
        cells = (
            f"{median(each):.2f} ({min(each):.2f} to {max(each):.2f})"
            for each in zip(*turns, strict=True)
        )
        print(f"| {name} | {' | '.join(cells)} |")


def overheads() -> None:
    """On one rank, where nothing waits."""
    walkers = 24
    job = hydrogen(300, 500, temperatures={"from": 1, "to": 4, "count": walkers}, replicas=1)
    (report,) = timed(job, 1)
    seconds = report["seconds"]
    between = 1e3 * report["production"] / (walkers * len(seconds["swap"]))
    print(f"\nA ladder of {walkers} from 1 to 4 K, with {between:.0f} ms between swaps:")
    print(f"- swaps take {sum(seconds['swap']) / report['production']:.1%} of production")
    checkpoint, publishing = max(seconds["save"]), report["publishing"]
    print(
        f"- a checkpoint takes {checkpoint:.2f} s, {checkpoint / CHECKPOINT_EVERY:.3%} by default"
    )
    print(f"- the results take {publishing:.2f} s, once a launch")


def traffic() -> None:
    report = timed(hydrogen(2000, temperatures=[1, 1.06], replicas=1, measure=["density"]), 2)[1]
    print(f"\nRank 1 of a ladder of two, in {report['production']:.1f} s:\n")
    print("| Call | Count | Largest, bytes |\n|---|---|---|")
    for name, sizes in report["messages"].items():
        print(f"| {name} | {np.count_nonzero(sizes)} | {max(sizes)} |")


def growth() -> None:
    print("\n| Blocks | Checkpoint, ms | MB of rank 1 | MB of rank 0, sampling | and at the end |")
    print("|---|---|---|---|---|")
    for blocks in (20_000, 200_000):
        run = {"equilibration": 0, "sweeps": blocks, "block": 1, "checkpoint_every": "0.1s"}
        job = HYDROGEN | {
            "temperatures": 6,
            "path": {"action": "chin", "slices": 4},
            "run": run | {"seed": 1},
        }
        first, second = timed(job | {"measure": ["density"]}, 2)
        print(
            f"| {blocks:,} | {1e3 * median(first['seconds']['save'][-7:]):.0f} "
            f"| {second['megabytes']:.0f} | {first['sampling_megabytes']:.0f} "
            f"| {first['megabytes']:.0f} |"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed_up, overheads, traffic, growth)}
    for name in sys.argv[1:] or parts:
        parts[name]()
