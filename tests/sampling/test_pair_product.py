"""The pair-product action, against the exact answer of its own table and of the continuum."""

from types import SimpleNamespace

import pytest

import hpcpimc
from hpcpimc.sampling.engine import Engine
from tests.exact import unequal_pair
from tests.link_solver import trapped_link_pair
from tests.systems import (
    assert_agrees,
    boxed,
    bundled,
    diffusion,
    ideal_gas,
    read_request,
    trapped_pair_job,
)


@pytest.mark.slow
def test_tempered_helium_pair_at_a_very_long_time_step():
    """The link terms are then large, so an error in the worm's gap would show."""
    job = trapped_pair_job(temperatures=[1, 1.4], path={"action": "pair-product", "slices": 8})
    results = hpcpimc.run(job | {"run": {"sweeps": 100_000, "seed": 1}})
    tables = Engine(read_request(job).job).tables
    assert results.round_trips > 100
    for level, each in enumerate(results.results):
        arguments = (diffusion("He4"), 2, each.temperature, 8, "bose")
        scale = each.temperature
        assert_agrees(
            each.observables,
            trapped_link_pair(tables[level, 0, 0], *arguments),
            energy=0.05 * scale,  # the other statistics lies 0.36 away
            energy_thermodynamic=0.06 * scale,
            energy_virial=0.05 * scale,
            potential_energy=0.04 * scale,
            heat_capacity=0.32,
            mean_square_radius=0.08 * scale,
        )


def test_hard_spheres():
    job = ideal_gas(2, temperatures=0.7, path={}, run={"sweeps": 40_000, "seed": 2})
    job["system"]["pair_potential"] = {"type": "hard-sphere", "diameter": 0.8}
    exact = unequal_pair(None, (0.5, 0.5), 1, 0.7, hard_core=0.8, statistics="bose")
    observables = hpcpimc.run(job).results[0].observables
    assert_agrees(observables, exact, energy=0.04, kinetic_energy=0.025, mean_square_radius=0.03)


def test_hydrogen_atom():
    results = hpcpimc.run(bundled("hydrogen-atom", sweeps=30_000))
    exact = SimpleNamespace(energy=-0.5, potential_energy=-1, mean_square_radius=3)
    observables = results.results[0].observables
    assert_agrees(
        observables, exact, energy=0.0035, potential_energy=0.011, mean_square_radius=0.09
    )
    assert any("can escape" in warning for warning in results.warnings)


def test_too_long_a_time_step_is_refused_before_anything_is_written(tmp_path):
    job = bundled("hydrogen-atom", sweeps=10, path={"slices": 1})
    with pytest.raises(hpcpimc.InputError, match="1 slices are too few for the pair-product"):
        hpcpimc.run(job, tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_cutoff_that_would_clip_the_action_is_refused():
    job = boxed(2, [6, 6, 6], temperatures=0.5, path={"action": "pair-product", "slices": 8})
    job["system"]["box"]["cutoff"] = 1.5
    job["system"]["pair_potential"] = {"type": "expression", "formula": "1 / r^24"}
    with pytest.raises(hpcpimc.InputError, match="cutoff would clip it"):
        hpcpimc.run(job)


def test_an_ionised_atom_is_flagged():
    results = hpcpimc.run(bundled("hydrogen-atom", sweeps=3000, temperatures=1))
    assert "a particle escaped" in results.results[0].observables["energy"].problems
