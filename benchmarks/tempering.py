"""Tempering (H2)13 from 1 to 4 K: stretched swaps beside plain ones."""

import argparse
from typing import Any
from unittest import mock

import numpy as np
from scipy.special import erfcinv

import hpcpimc
from benchmarks.tables import print_table
from hpcpimc.analysis.ladder import TARGET_ACCEPTANCE
from hpcpimc.sampling.balanced_ladder import BalancedLadder
from hpcpimc.sampling.engine import Engine

SYSTEM = {"particles": [{"species": "H2", "count": 13}]}


def ladder(label: str, count: int, sweeps: int) -> list[Any]:
    """A step that passes with probability a has a length of 2 erfcinv(a), and lengths add."""
    job = {"system": SYSTEM, "temperatures": {"from": 1, "to": 4, "count": count}, "replicas": 1}
    job["sampling"] = {"surrogate": False}  # which would swap twice as often
    results = hpcpimc.run(job | {"run": {"equilibration": 400, "sweeps": sweeps, "seed": 1}})
    passed = np.array([each.swap_acceptance for each in results.results[:-1]])
    length = np.sum(erfcinv(np.maximum(passed, BalancedLadder.interval / sweeps)))
    needed = 1 + length / erfcinv(TARGET_ACCEPTANCE)
    return [label, count, f"{sweeps:,}", f"{passed.mean():.3f}", f"{needed:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeps", type=int, default=4000, help="of the stretched ladder")
    rows = [ladder("stretched", 18, parser.parse_args().sweeps)]
    # With an anchor on every layer, nothing is left to stretch.
    with mock.patch.object(Engine, "stages", lambda engine, *_: [engine.job.path.layers]):
        rows.append(ladder("plain", 54, 2000))
    needed = f"Temperatures for {TARGET_ACCEPTANCE:.0%}"
    print_table(["Swaps", "Temperatures", "Sweeps", "Mean acceptance", needed], rows)


if __name__ == "__main__":
    main()
