"""The search leaves out only pairs whose terms are zero, so it changes no bit of a run."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hpcpimc.kernels.vector.processor import instruction_sets
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling import action_builder
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.walker import Walker
from tests.systems import read_request

LIQUID = {
    "particles": [{"species": "He4", "count": 70}, {"species": "X", "count": 21, "mass": 5}],
    "pair_potentials": [
        {"between": ["He4", "X"], "potential": "aziz-1979"},
        {"between": ["X", "X"], "potential": "none"},
    ],
    "box": {"lengths": [13, 14, 30], "cutoff": 6},
}
# Their action reaches far beyond this cutoff.
SPHERES = {
    "pair_potentials": [
        {"between": pair, "potential": {"type": "hard-sphere", "diameter": 2}}
        for pair in (["He4", "He4"], ["He4", "X"], ["X", "X"])
    ],
    "box": {"lengths": [15, 16, 30], "cutoff": 2.1},
}
CASES = {
    "chin": (LIQUID, {"action": "chin", "slices": 7}),
    "pair-product": (LIQUID, {"action": "pair-product", "slices": 21}),
    "line-average": (LIQUID, {"action": "line-average", "slices": 21, "partial_averaging": True}),
    "hard spheres": (LIQUID | SPHERES, {"slices": 21}),
}


def run(engine, share, monkeypatch):
    """The walker after some sweeps, with kernels that search that share of their distance."""
    surroundings = action_builder.Surroundings

    def altered(*fields):
        proper = surroundings(*fields)
        assert proper.core or engine.job.scales.largest("hard_core")
        return replace(proper, cutoff=share * proper.cutoff)

    with monkeypatch.context() as patch:
        patch.setattr(action_builder, "Surroundings", altered)
        walker = Walker(engine, 0)
    walker.begin(None)
    for name, value in {"links": 5, "weight": 3, "attempts": 30}.items():
        walker.temperature_state.fields[f"moves/worm.He4/{name}"][...] = value
    walker.sample(0, 4)
    return walker


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("variant", ["scalar", *instruction_sets()])
@pytest.mark.slow
def test_a_search_changes_no_bit(case, variant, monkeypatch):
    system, path = CASES[case]
    source = {"system": system, "temperatures": 1.5, "path": path, "run": {"seed": 1}}
    source["sampling"] = {"precision": "double" if variant == "scalar" else "single"}
    monkeypatch.setenv("HPCPIMC_INSTRUCTIONS", variant)
    engine = Engine(fix_seed_and_replicas(read_request(source).job, ranks=1))
    whole, searched, short = (run(engine, share, monkeypatch) for share in (math.inf, 1, 0.3))
    assert searched.temperature_state.fields["moves/worm.He4/open_steps"] > 100
    for name, value in whole.state().items():
        assert np.array_equal(searched.state()[name], value), name
    assert not np.array_equal(short.paths.positions(), whole.paths.positions())
