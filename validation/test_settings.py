"""Target errors, extrapolations and free energies, over many seeds."""

import numpy as np

import hpcpimc
from tests.exact import trapped_gas
from tests.sampling.test_settings import log_partition_function
from tests.systems import discretised, ideal_gas
from validation.tables import row


def check(label, estimates, answer, largest_error, within=0.12):
    """The true error is itself uncertain: by 4% from 300 runs, and by 9% from 60."""
    deviations = np.array([each.mean - answer for each in estimates])
    true, stated = np.sqrt(np.mean(deviations**2)), np.mean([each.error for each in estimates])
    row(label, f"{stated:.3f}", f"{true:.3f}")
    assert stated < largest_error
    assert abs(true / stated - 1) < within
    return true


def test_target_errors_and_free_energies():
    results = []
    for seed in range(300):
        run = {"equilibration": 200, "seed": seed, "target_error": {"energy": 0.25}}
        results.append(hpcpimc.run(ideal_gas(temperatures=[1, 1.3], run=run)).results[1])
    exact = trapped_gas(3, 1, 1.3, "bose", **discretised("chin", 4)).energy
    energies = [each.observables["energy"] for each in results]
    assert check("energy, for a target of 0.25", energies, exact, 0.2) < 0.25
    free = log_partition_function(3, 1) - log_partition_function(3, 1.3)
    check("free_energy", [each.observables["free_energy"] for each in results], free, 0.04)


def test_extrapolations():
    path, limits = {"action": "primitive", "slices": 3, "time_step": "auto"}, []
    for seed in range(60):
        run = {"equilibration": 200, "sweeps": 2000, "seed": seed}
        job = ideal_gas(4, "boltzmann", temperatures=0.5, path=path, run=run)
        limits.append(hpcpimc.run(job).extrapolations[0].observables["energy"])
    check("energy at zero time step", limits, trapped_gas(4, 1, 0.5, "boltzmann").energy, 0.15, 0.4)
