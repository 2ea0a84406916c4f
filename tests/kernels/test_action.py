"""Every compiled action, on every instruction set, against the formula in NumPy."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest

from hpcpimc.kernels.moves.shift import Leap
from hpcpimc.kernels.moves.staging import Staging
from hpcpimc.kernels.paths import Paths
from hpcpimc.model.pair_product.triplets import fit_triplets
from hpcpimc.model.spline import evaluate
from hpcpimc.sampling.moves import moves_of
from tests.systems import BEAD_MOVES


def test_action_equals_the_formula(bench):
    expected = bench.potential_action() + bench.triplet_term()
    assert bench.action.total == pytest.approx(expected, abs=10 * bench.tolerance)


@pytest.mark.only(systems=["triplets"])
def test_triplets_are_a_weight_that_follows_the_gradient_of_the_pair_action(bench):
    term = bench.triplet_term()
    assert abs(term) > 0.02 and np.log(bench.measure(1)["weight"]) == pytest.approx(
        term, rel=bench.tolerance
    )
    for slot, splines in fit_triplets(bench.job.scales, bench.engine.tables).items():
        table, grid = bench.engine.tables[slot], splines[0].grid
        r = np.linspace(grid.core, 0.89 * grid.reach, 180)
        for ends, spline in zip(table.ends, splines, strict=True):
            outer, inner = (evaluate(table.end_grid, ends, r + step) for step in (1e-3, -1e-3))
            assert spline(r) == pytest.approx((outer - inner) / (2e-3 * r), rel=0.01, abs=1e-3)


def test_changes_of_each_move_add_up_to_a_recomputation(bench):
    job, path = bench.job, bench.job.path
    chosen = {*job.sampling.moves, *(() if path.modes else BEAD_MOVES)}
    moves = moves_of(replace(job, sampling=replace(job.sampling, moves=chosen)))
    for name, described in moves.items():
        move, kind = described.kernel, described.kind
        tuned = bench.walker.temperature_state.settings.get(name, np.full(len(move.SETTINGS), 5.0))
        fixed = {"step": 0.1, "ring_step": 0.1, "attempts": 20}
        settings = np.array([fixed.get(*each) for each in zip(move.SETTINGS, tuned, strict=True)])
        before = bench.paths.positions()
        kernel = move(bench.action, bench.random, kind, settings * 1.0, np.zeros(len(move.COUNTS)))
        for _ in range(10):
            kernel.apply()
        moved = not np.array_equal(bench.paths.positions(), before)
        if move is Leap:  # it moves only paths that close on themselves
            ends = reduce(lambda labels, links: links[labels], bench.paths.links())
            assert moved == np.any((ends == np.arange(len(ends))) & (bench.kinds == kind)), name
        else:
            assert moved or name.startswith("exchange"), name  # which is too rare among hard cores
        expected = bench.potential_action() + bench.triplet_term()
        assert bench.action.total == pytest.approx(expected, abs=30 * bench.tolerance), name


@pytest.mark.only(systems=["cluster"], actions=["chin"], variants=["scalar"])
def test_staging_cuts_a_fraction_of_a_piece_on_average(bench):
    counts = np.zeros(2)
    staging = Staging(bench.action, bench.random, 0, np.array([bench.paths.layers / 1.4]), counts)
    for _ in range(1000):
        staging.apply()
    assert counts[0] / (1000 * bench.paths.particles) == pytest.approx(1.4, abs=0.08)


def test_links_must_be_permutations():
    with pytest.raises(ValueError, match="permutation"):
        Paths([2], [0.5], 3, np.ones(3) / 3).set_links(np.zeros((3, 2)))
    with pytest.raises(ValueError, match="one kind"):
        Paths([1, 1], [0.5, 0.5], 3, np.ones(1)).set_links(np.array([[1, 0]]))


@pytest.mark.only(systems=["box"], actions=["chin"], variants=["scalar"])
def test_a_sweep_ends_with_labels_that_follow_the_paths(bench):
    """And no move of a kind comes between its worm and that."""
    random, paths = np.random.default_rng(1), bench.paths
    positions, links, images = (each.copy() for each in bench.configuration)
    for layer in range(paths.layers):
        order = np.r_[random.permutation(3), 3 + random.permutation(2)]
        positions[layer], images[layer] = positions[layer, order], images[layer, order]
        links[layer] = links[layer, order]
        links[layer - 1] = np.argsort(order)[links[layer - 1]]
    before = bench.whole_action(bench.beta)
    bench.sampler.place(positions, links, images, bench.beta)
    assert np.any(paths.links()[:-1] != np.arange(5))
    bench.sampler.equilibrate(1)
    assert np.all(paths.links()[:-1] == np.arange(5))
    assert bench.whole_action(bench.beta) == pytest.approx(before, rel=1e-12)

    every = replace(bench.job.sampling, moves={*BEAD_MOVES, "shift", "worm"})
    last = {move.kind: name for name, move in moves_of(replace(bench.job, sampling=every)).items()}
    assert last[0] == "worm.He4"
