"""The error bars of the quieter estimators, over 300 seeds."""

import numpy as np

import hpcpimc
from hpcpimc.sampling.engine import Engine
from tests.exact import trapped_gas
from tests.link_solver import trapped_link_pair
from tests.systems import cluster, diffusion, discretised, ideal_gas, read_request, trapped_pair_job
from validation.tables import row

SEEDS = 300  # a share of 68% is then uncertain by 2.7%


def repeat(job, sweeps):
    """The results of each seed, as [seed][temperature]."""
    runs = ({"equilibration": 200, "sweeps": sweeps, "seed": seed} for seed in range(SEEDS))
    return [[each.observables for each in hpcpimc.run(job | {"run": r}).results] for r in runs]


def check(label, found, name, plain, answer, least_gain):
    """The gain is that in the true squared error, over the `plain` estimator of the same runs."""
    new, old = (np.array([each[key].mean - answer for each in found]) for key in (name, plain))
    scores = new / [each[name].error for each in found]
    one, two = (np.mean(np.abs(scores) < width) for width in (1, 2))
    gain = np.mean(old**2) / np.mean(new**2)
    row(label, f"{one:.0%} / {two:.0%}", f"{scores.mean():+.2f}", f"{gain:.2g}")
    assert 0.58 < one < 0.85 and two > 0.89 and abs(scores.mean()) < 0.35
    assert gain > least_gain


def test_controls_of_a_pair():
    """The answer is exact for the table that is sampled."""
    job = trapped_pair_job(path={"action": "pair-product", "slices": 16})
    (table,) = Engine(read_request(job).job).tables.values()
    exact = trapped_link_pair(table, diffusion("He4"), 2, 1, 16, "bose").energy
    found = [each for (each,) in repeat(job, 4000)]
    check("Two He4 atoms in a trap", found, "energy", "energy_virial", exact, 1)


def test_controls_of_a_cluster():
    """These are the shortest runs that use them. The answer is the virial energy of all seeds."""
    job = cluster("H2", 8, 2.5, path={"slices": 16})
    found = [each for (each,) in repeat(job, 2000)]
    answer = np.mean([each["energy_virial"].mean for each in found])
    check("(H2)8 at 2.5 K", found, "energy", "energy_virial", answer, 1)


def test_slope_of_the_energy():
    """With so many slices, the fluctuations are noisy, and the slope is what is reported."""
    temperatures, path = np.geomspace(0.3, 0.9, 9).tolist(), {"action": "primitive", "slices": 200}
    found = repeat(ideal_gas(1, temperatures=temperatures, path=path), 500)
    for level, least_gain in [(0, 0.7), (1, 2), (4, 2)]:
        temperature = temperatures[level]
        exact = trapped_gas(1, 1, temperature, "boltzmann", **discretised(*path.values()))
        names = "heat_capacity", "heat_capacity_fluctuations"
        at_level = [each[level] for each in found]
        label = f"An oscillator, T = {temperature:.2f}"
        check(label, at_level, *names, exact.heat_capacity, least_gain)
