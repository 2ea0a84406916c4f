"""Every compiled action, on every instruction set, against the formula in NumPy."""

import numpy as np
import pytest

from hpcpimc.kernels.paths import Paths
from hpcpimc.simulation.tuning import moves_of


def test_action_equals_the_formula(bench):
    expected = bench.potential_action()
    assert bench.action.total == pytest.approx(expected, abs=10 * bench.tolerance)


def test_changes_of_each_move_add_up_to_a_recomputation(bench):
    rung = bench.walker.rung
    for name, (move, kind) in moves_of(bench.job).items():
        before = bench.paths.positions()
        if "step" in move.SETTINGS:
            rung.fields[f"moves/{name}/step"][...] = 0.1
        if "attempts" in move.SETTINGS:
            rung.fields[f"moves/{name}/attempts"][...] = 20
        kernel = move(bench.action, bench.random, kind, rung.settings[name], rung.counts[name])
        for _ in range(20):
            kernel.apply()
        assert not np.array_equal(bench.paths.positions(), before), name
        expected = bench.potential_action()
        assert bench.action.total == pytest.approx(expected, abs=30 * bench.tolerance), name


def test_links_must_be_permutations():
    with pytest.raises(ValueError, match="permutation"):
        Paths([2], [0.5], 3, np.ones(3) / 3).set_links(np.zeros((3, 2)))
    with pytest.raises(ValueError, match="one kind"):
        Paths([1, 1], [0.5, 0.5], 3, np.ones(1)).set_links(np.array([[1, 0]]))
