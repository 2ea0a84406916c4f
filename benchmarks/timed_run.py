"""Runs the job given as JSON, with clocks and counters on its parts. Rank 0 prints them as JSON."""

import json
import pickle
import resource
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from mpi4py import MPI

import hpcpimc
from hpcpimc.launch.checkpoint_writer import CheckpointWriter
from hpcpimc.launch.mpi import MpiWorld
from hpcpimc.sampling.balanced_ladder import BalancedLadder
from hpcpimc.sampling.walker import Walker

seconds: dict[str, list[float]] = defaultdict(list)
messages: dict[str, list[int]] = defaultdict(list)
marks: dict[str, float] = {}


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def watch(owner: type, name: str, size: Callable[..., int] | None = None) -> None:
    """Time each call from the first measured sweep on, and note the `size` of what it sends."""
    original = getattr(owner, name)

    def watched(self: Any, *arguments: Any) -> Any:
        if name == "sample":
            marks.setdefault("began", time.perf_counter())
        if size and marks:
            messages[name].append(size(*arguments))
        if name == "save":
            MPI.COMM_WORLD.Barrier()  # so that only the writing is timed
        began = time.perf_counter()
        result = original(self, *arguments)
        if marks and name != "sample":
            seconds[name].append(time.perf_counter() - began)
        if name == "save" and marks:
            marks.update(ended=time.perf_counter(), sampling_megabytes=peak_megabytes())
        return result

    setattr(owner, name, watched)


def main() -> None:
    watch(Walker, "sample")
    watch(BalancedLadder, "swap")
    watch(CheckpointWriter, "save")
    watch(MpiWorld, "add_up", lambda values: values.nbytes)
    watch(MpiWorld, "post", lambda value, *_: len(pickle.dumps(value)))
    watch(MpiWorld, "start_maximum", lambda values: 8 * len(values))
    watch(MpiWorld, "gather", lambda value: len(pickle.dumps(value)))
    hpcpimc.run(json.loads(sys.argv[1]))
    report = {
        "production": marks["ended"] - marks["began"],
        "publishing": time.perf_counter() - marks["ended"],
        "sampling_megabytes": marks["sampling_megabytes"],
        "megabytes": peak_megabytes(),
        "seconds": seconds,
        "messages": messages,
    }
    if reports := MPI.COMM_WORLD.gather(report):
        print(json.dumps(reports))


if __name__ == "__main__":
    main()
