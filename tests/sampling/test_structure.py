"""Structure in a trap and in a free cluster. That of a box is in test_box.py."""

from types import SimpleNamespace

import ase.io
import numpy as np
import pytest

import hpcpimc
from hpcpimc.storage.directory import RunDirectory
from tests.exact import trapped_gas
from tests.systems import (
    assert_agrees,
    assert_curve_agrees,
    bin_means,
    ideal_gas,
    small_box,
    small_cluster,
)


@pytest.mark.parametrize(("dimensions", "action", "slices"), [(3, "chin", 3), (1, "primitive", 24)])
def test_density_matrix_of_trapped_bosons(dimensions, action, slices):
    job = ideal_gas(3, dimensions=dimensions, temperatures=0.8, measure=["density_matrix"])
    job |= {"path": {"action": action, "slices": slices}, "run": {"sweeps": 40_000, "seed": 1}}
    job["histograms"] = {"bins": 16, "waves": 5, "wavenumber": 2.5}
    (results,) = hpcpimc.run(job).results
    exact = trapped_gas(3, 1, 0.8, "bose", dimensions)
    assert_agrees(results.observables, exact, condensate_fraction=0.025)
    curve = results.curves["density_matrix"]
    answer = bin_means(exact.density_matrix, curve.x, dimensions)
    assert_curve_agrees(curve, answer, 0.04 * dimensions, where=answer > 0.01)
    curve = results.curves["momentum_distribution"]
    answer = exact.momentum_distribution(curve.x)
    assert_curve_agrees(curve, answer, 0.035 * answer[0])


@pytest.mark.parametrize(("action", "slices"), [("chin", 2), ("pair-product", 4)])
def test_condensate_of_a_free_pair_is_that_of_its_relative_motion(action, slices):
    """An oscillator of omega = 2, whose lowest level holds (1 - e^(-beta omega))^3."""
    job = ideal_gas(2, "boltzmann", temperatures=1.2, measure=["density_matrix"])
    job["system"] |= {"pair_potential": {"type": "expression", "formula": "r^2"}}
    del job["system"]["external_potential"]
    job |= {"path": {"action": action, "slices": slices}, "run": {"sweeps": 100_000, "seed": 2}}
    exact = SimpleNamespace(condensate_fraction=(1 - np.exp(-2 / 1.2)) ** 3)
    assert_agrees(hpcpimc.run(job).results[0].observables, exact, condensate_fraction=0.013)


@pytest.mark.parametrize(("action", "slices"), [("chin", 4), ("takahashi-imada", 8)])
def test_scattering_function_has_the_order_of_the_action(action, slices):
    job = ideal_gas(3, "boltzmann", 2, temperatures=0.4, measure=["scattering_function"])
    job |= {"path": {"action": action, "slices": slices}, "run": {"sweeps": 40_000, "seed": 3}}
    job["histograms"] = {"waves": 3, "wavenumber": 2.4}
    curve = hpcpimc.run(job).results[0].curves["scattering_function"]
    exact = trapped_gas(3, 1, 0.4, "boltzmann", 2)
    assert_curve_agrees(curve, exact.scattering_function(curve.x[:, None], curve.tau), 0.008)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_superfluid_density_adds_up_to_the_missing_inertia(dimensions):
    job = ideal_gas(4, dimensions=dimensions, measure=["superfluid_density"])
    job |= {"path": {"action": "primitive", "slices": 8}, "run": {"sweeps": 2000, "seed": 4}}
    (results,) = hpcpimc.run(job | {"histograms": {"radius": 9, "bins": 30}}).results
    curve, edges = results.curves["superfluid_density"], np.linspace(0, 9, 31)
    surface = 2 * np.pi * (dimensions - 1)
    missing = curve.mean @ np.diff(edges ** (dimensions + 2)) * surface / (dimensions + 2)
    fraction, radius = (
        results.observables[n].mean for n in ("superfluid_fraction", "mean_square_radius")
    )
    assert missing == pytest.approx(fraction * 4 * radius, rel=1e-9)
    assert np.all(curve.error[:8] > 0)


def test_ase_reads_the_paths(tmp_path):
    hpcpimc.run(small_box(), tmp_path)
    frames = ase.io.read(tmp_path / "paths.xyz", ":")
    walkers = RunDirectory(tmp_path).checkpoints.newest().walkers
    assert [frame.info["temperature"] for frame in frames] == [2, 2.05]
    for level, frame in enumerate(frames):
        assert frame.get_chemical_symbols() == ["He"] * 30 + ["H"] * 10
        assert frame.arrays["name"][-1] == "H2"
        assert frame.pbc.all() and np.allclose(frame.cell.lengths(), [10, 10, 11])
        row = list(walkers["level"]).index(level)
        path = frame.positions[frame.arrays["particle"] == 1] - [5, 5, 5.5]
        label = 1
        for layer, bead in enumerate(path):
            gap = (bead - walkers["positions"][row, layer, label]) / [10, 10, 11]
            assert np.allclose(gap, np.rint(gap), atol=1e-5)
            label = walkers["links"][row, layer, label]
        assert (frame.arrays["cycle_length"][10] > 1) == (label != 1)


def test_a_cluster_has_no_cell(tmp_path):
    hpcpimc.run(small_cluster(sweeps=10) | {"measure": "paths"}, tmp_path)
    frame = ase.io.read(tmp_path / "paths.xyz")
    assert len(frame) == 4 * 21 and not frame.pbc.any()
    assert np.allclose(frame.positions.mean(axis=0), 0, atol=1e-5)
