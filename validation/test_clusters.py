"""The bundled clusters against values from separate programs, per particle."""

from math import hypot

import numpy as np
import pytest

from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.walker import Walker
from tests.systems import bundled, read_request
from validation.tables import estimate, row, value


def show_cost(results):
    error = results.results[0].observables["energy"].error / results.particles
    row("CPU seconds to 0.01 K", f"{results.cpu_seconds['production'] * (error / 0.01) ** 2:.2g}")


def test_22_hydrogen_molecules_at_6_kelvin(simulate):
    """The references are from the Takahashi-Imada action with 256 slices."""
    results = simulate(bundled("h2-22", 1_000_000, 3000))
    show_cost(results)
    observables = results.results[0].observables
    for name, reference, its_error, largest_error in [
        ("energy", -17.71, 0.04, 0.02),
        ("potential_energy", -47.83, 0.08, 0.12),
    ]:
        row(name, f"{reference}({100 * its_error:.0f})", estimate(observables[name], 22))
        mean, error = observables[name].mean / 22, observables[name].error / 22
        assert error < largest_error
        assert abs(mean - reference) < 4 * hypot(error, its_error)


@pytest.mark.parametrize(
    ("name", "ground_state", "its_error", "sweeps", "largest_error"),
    [("he4-20", -1.628, 0.001, 40_000, 0.015), ("h2-13", -20.967, 0.008, 50_000, 0.03)],
)
def test_cold_clusters_approach_their_ground_states(
    simulate, name, ground_state, its_error, sweeps, largest_error
):
    """Diffusion Monte Carlo gives the ground states. 0.5 K adds a few hundredths at most."""
    results = simulate(bundled(name, sweeps, 3000, temperatures=0.5))
    observables, count = results.results[0].observables, results.particles
    energy = observables["energy_intrinsic"]
    others = (estimate(observables[each]) for each in ("superfluid_fraction", "exchange_fraction"))
    row(name, ground_state, estimate(energy, count), *others)
    show_cost(results)
    assert not any("confinement" in warning for warning in results.warnings)
    mean, error = energy.mean / count, energy.error / count
    assert error < largest_error
    margin = 4 * hypot(error, its_error)
    assert -margin < mean - ground_state < 0.04 + margin


@pytest.mark.parametrize("name", ["minimal", "h2-13", "h2-22", "liquid-he4"])
@pytest.mark.parametrize("action", ["chin", "pair-product"])
def test_single_precision_has_no_bias(name, action):
    """Both kernels on the same paths. For pair products, their tables differ in pieces too.

    A small change dU of the action moves the mean energy by its change at fixed paths, less its
    covariance with dU. That is estimated from ten blocks of samples.
    """
    walkers = []
    for precision in ("single", "double"):
        source = bundled(name, 1, sampling={"precision": precision}, path={"action": action})
        if name == "h2-13":
            source["temperatures"] = 1
        job = read_request(source).job
        walkers.append(Walker(Engine(fix_seed_and_replicas(job, ranks=1)), 0))
    source, count = walkers[0], job.system.count
    source.begin(None)
    source.sampler.equilibrate(300)
    samples = []
    for _ in range(1000):
        source.sampler.equilibrate(3)
        samples.append([probe(walker.engine, source.paths) for walker in walkers])
    (_, energies), (actions, changes) = np.array(samples)[:, 0].T, np.diff(samples, axis=1)[:, 0].T
    shifts = changes - (actions - actions.mean()) * (energies - energies.mean())
    blocks = shifts.reshape(10, -1).mean(axis=1) / count
    bias, error = blocks.mean(), blocks.std(ddof=1) / 3
    row(name, action, source.engine.kernel, f"{actions.std():.1e}", value(1e3 * bias, 1e3 * error))
    assert 0 < error < 5e-4
    assert abs(bias) < 1e-3


def probe(engine, paths):
    """The potential action and the virial energy of the paths."""
    action = engine.builder.new_action()
    measurements = engine.measurements
    snapshot = engine.new_snapshot(action, Random(0))
    sampler = Sampler(snapshot, [], [measurements.scalars[0]], [])
    sampler.place(paths.positions(), paths.links(), paths.images(), paths.beta)
    names = measurements.scalars[0].NAMES
    sums = np.zeros(len(names))
    sampler.sample(1, engine.anchors[0], sums, np.zeros((len(sums), len(sums))))
    return action.total, sums[names.index("energy_virial")]
