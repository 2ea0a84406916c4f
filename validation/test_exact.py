"""Systems with exact answers."""

import numpy as np
import pytest

import hpcpimc
from tests.exact import POTENTIALS, trapped_gas, trapped_pair
from tests.systems import (
    DEVIATIONS,
    PAIRS,
    assert_agrees,
    assert_curve_agrees,
    diffusion,
    discretised,
    ideal_gas,
    trapped_pair_job,
)
from validation.tables import estimate, row, value

COLUMNS = (
    "energy",
    "potential_energy",
    "heat_capacity",
    "mean_square_radius",
    "superfluid_fraction",
)


@pytest.mark.parametrize("statistics", ["bose", "boltzmann"])
@pytest.mark.parametrize("species", PAIRS)
@pytest.mark.parametrize("action", ["chin", "pair-product"])
def test_two_particles(simulate_alone, species, statistics, action):
    """Against the continuum: Chin's action at its default time step, pair products at 1/40 K."""
    potential, omega, temperature = PAIRS[species]
    exact = trapped_pair(POTENTIALS[potential], diffusion(species), omega, temperature, statistics)
    row(species, statistics, "exact", *(f"{getattr(exact, name):.4f}" for name in COLUMNS))
    ladders = {"plain": [temperature], "tempered": [temperature, 1.25 * temperature]}
    for seed, (label, temperatures) in enumerate(ladders.items()):
        run = {"sweeps": 200_000 * len(temperatures), "seed": seed}
        job = trapped_pair_job(species, statistics, temperatures=temperatures, run=run)
        job["path"] = {"action": action, "time_step": None if action == "chin" else 1 / 40}
        observables = simulate_alone(job).results[0].observables
        row(action, "", label, *(estimate(observables[name]) for name in COLUMNS))
        assert_agrees(
            observables,
            exact,
            energy=0.045 * temperature,
            energy_thermodynamic=0.15 * temperature,
            potential_energy=0.025 * temperature,
            heat_capacity=0.6,
            mean_square_radius=0.09,
            superfluid_fraction=0.006,
        )


def test_eight_ideal_bosons(simulate_alone):
    run = {"sweeps": 1_000_000, "seed": 1}
    job = ideal_gas(8, path={"action": "primitive", "slices": 16}, measure=["cycles"], run=run)
    (results,) = simulate_alone(job).results
    exact = trapped_gas(8, 1, 1, "bose", **discretised("primitive", 16))
    for name in COLUMNS:
        row(name, f"{getattr(exact, name):.5f}", estimate(results.observables[name]))
    cycles = results.curves["cycles"]
    for length, answer, mean, error in zip(
        cycles.x, exact.cycles, cycles.mean, cycles.error, strict=True
    ):
        row(f"share in cycles of {length}", f"{answer:.5f}", value(mean, error))
    assert_agrees(
        results.observables,
        exact,
        energy=0.02,
        potential_energy=0.01,
        heat_capacity=0.12,
        mean_square_radius=0.0025,
        superfluid_fraction=0.0008,
    )
    assert_curve_agrees(cycles, exact.cycles, 0.0015)


@pytest.mark.parametrize(
    ("action", "order", "sampled"),
    [("primitive", 2, (8, 16, 32)), ("takahashi-imada", 4, (4, 8, 16)), ("chin", 4, (1, 2, 4))],
)
def test_order_of_convergence(simulate_alone, action, order, sampled):
    """The energy of one oscillator's coordinate at beta = 10, from 32 particles in 3D.

    The samples follow the exact bias of their action for as long as they can resolve it, and
    the order is read from where that bias goes on.
    """

    def exact(**path):
        return trapped_gas(1, 1, 0.1, "boltzmann", 1, **path).energy

    def bias(slices):
        return exact(**discretised(action, slices)) - exact()

    for slices in sampled:
        path, run = (
            {"action": action, "slices": slices},
            {"sweeps": 400_000 // slices, "seed": slices},
        )
        job = ideal_gas(32, "boltzmann", temperatures=0.1, path=path, run=run)
        energy = simulate_alone(job).results[0].observables["energy"]
        measured, error = energy.mean / 96 - exact(), energy.error / 96
        row(action, slices, value(measured, error), f"{bias(slices):.6f}")
        assert error < 3e-4
        assert abs(measured - bias(slices)) < DEVIATIONS * error
    slope = np.log2(bias(32) / bias(64))
    row(action, "32 to 64", "order", f"{slope:.2f}")
    assert slope == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize("replicas", [1, 3])
def test_coverage(replicas):
    """Three bosons on a ladder of two, 300 times: each share has an error of 0.027."""
    exact = trapped_gas(3, 1, 1, "bose", **discretised("chin", 2))
    deviations, errors, reliable = [], [], []
    for seed in range(300):
        run = {"equilibration": 200, "sweeps": 6000 // replicas, "seed": seed}
        job = ideal_gas(temperatures=[1, 1.4], replicas=replicas, path={"slices": 2}, run=run)
        observables = hpcpimc.run(job).results[0].observables
        errors.append(observables["energy"].error)
        reliable.append(observables["energy"].reliable)
        deviations.append(
            [(observables[n].mean - getattr(exact, n)) / observables[n].error for n in COLUMNS]
        )
    within = [np.mean(np.abs(deviations) < width, axis=0) for width in (1, 2)]
    shares = (f"{one:.0%} / {two:.0%}" for one, two in zip(*within, strict=True))
    row(replicas, *shares, f"{1 - np.mean(reliable):.1%}")
    assert np.median(errors) < 0.15
    assert np.all(np.abs(within[0] - 0.68) < 0.1)
    assert np.all(within[1] > 0.89)
