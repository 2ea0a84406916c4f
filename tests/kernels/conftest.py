"""`bench` runs a test over the systems, actions and compiled variants."""

import os
from functools import cache
from itertools import product
from unittest import mock

import pytest

from hpcpimc.kernels.vector.processor import instruction_sets
from tests.kernels.bench import ACTIONS, SYSTEMS, Bench

# Walls and steps add the same scalar code to every action. A cusp has no partial average.
ACTIONS_OF = {
    "walls": ["chin", "pair-product"],
    "droplet": ["pair-product"],
    "triplets": ["pair-product"],
    "well": ["primitive", "line-average"],
    "field": [each for each in ACTIONS if "+" not in each],
    "film": ["primitive", "chin", "pair-product", "fourier+"],
    "pore": ["takahashi-imada", "pair-product", "line-average+"],
    "grid": ["chin", "line-average"],
    "smooth field": [each for each in ACTIONS if "+" in each],
}


def pytest_generate_tests(metafunc):
    """Each case runs in double precision, and the vector variants take the systems in turn."""
    if "bench" not in metafunc.fixturenames:
        return
    marked = metafunc.definition.get_closest_marker("only")
    only, vectors, cases = marked.kwargs if marked else {}, instruction_sets(), []
    for (s, system), (a, action) in product(enumerate(SYSTEMS), enumerate(ACTIONS)):
        wanted = system in only.get("systems", SYSTEMS) and action in only.get("actions", ACTIONS)
        if wanted and action in ACTIONS_OF.get(system, ACTIONS):
            variants = only.get("variants", ["scalar", vectors[(s + a) % len(vectors)]])
            cases += [(system, action, each) for each in variants]
    metafunc.parametrize("bench", cases, indirect=True, ids="-".join)


@pytest.fixture
def bench(request):
    return build_bench(*request.param).reset()


@cache
def build_bench(system, action, variant):
    if variant == "scalar":
        return Bench(system, action, "double")
    with mock.patch.dict(os.environ, HPCPIMC_INSTRUCTIONS=variant):
        return Bench(system, action, "single")
