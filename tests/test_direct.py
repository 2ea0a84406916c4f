"""`density_matrix`, `bridge_average`, and the examples that are built on them."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from math import factorial, hypot
from typing import NamedTuple

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from examples import three_body, wiener_functional
from examples.slater_sum import slater_sum as helium_pair
from hpcpimc import InputError, bridge_average, density_matrix
from tests.exact import POTENTIALS, chain_density_matrix, lennard_jones, slater_sum, spectrum
from tests.systems import DEVIATIONS, boxed, diffusion, ideal_gas

FEW_PATHS = "few paths carry the weight"


class Case(NamedTuple):
    """`sample(samples=, seed=)` gives a mean and its error. Validation takes more samples."""

    sample: Callable
    exact: Callable
    samples: int
    largest_error: float

    def measure(self, effort=1, seed=1):
        return self.sample(samples=effort * self.samples, seed=seed)

    def check(self, mean, error, answer, effort=1):
        assert 0 < error < self.largest_error / np.sqrt(effort)
        assert abs(mean - answer) < DEVIATIONS * error, (mean, error, answer)


def trusted(function, *arguments, **keys):
    def sample(samples, seed):
        result = function(*arguments, **keys, samples=samples, seed=seed)
        assert result.reliable
        return result.mean, result.error

    return sample


def fosdick(modes, variance):
    sample = partial(wiener_functional.sampled, modes)
    return Case(sample, lambda: (1 + 2 * variance) ** -0.5, 15_000, 0.0005)


def area_under_a_bridge():
    """It is Gaussian, with the mean t (start + end) / 2 and the variance diffusion t^3 / 6."""
    start, end, diffusions, time = np.array([0.3, -1]), np.array([0.9, 0.2]), [0.1, 0.3], 2

    def functional(times, paths):
        return np.exp(-np.trapezoid(paths @ [1, 0.5], times))

    exponent = -time * (start + end) @ [1, 0.5] / 2 + np.dot(diffusions, [1, 0.25]) * time**3 / 12
    keys = {"time": time, "diffusion": diffusions, "slices": 32}
    sample = trusted(bridge_average, functional, start, end, **keys)
    return Case(sample, lambda: np.exp(exponent), 5000, 0.007)


# One particle of mass 2, in a tilted double well unless stated.
WELL = np.polynomial.Polynomial([0, 0.3, -0.5, 0, 0.5])
ENDS, BETA, LAM = (-0.4, 0.7), 1.5, 0.25


def alone(external=None, **path):
    system = {
        "dimensions": 1,
        "particles": [{"species": "X", "count": 1, "mass": 2}],
        "external_potential": external or {"type": "polynomial", "coefficients": list(WELL.coef)},
    }
    return {"units": "reduced", "system": system, "temperatures": 1 / BETA, "path": path}


def chain(rule, **path):
    exact = partial(chain_density_matrix, WELL, *ENDS, BETA, path["slices"], rule, LAM)
    return Case(trusted(density_matrix, alone(**path), *ENDS), exact, 60_000, 0.00021)


def continuum(**path):
    def exact():
        return spectrum(WELL, LAM, extent=4, points=80).density_matrix(*ENDS, BETA)

    return Case(trusted(density_matrix, alone(**path), *ENDS), exact, 10_000, 0.00055)


def between_walls(ends, largest_error, length=2, **path):
    def exact():
        k = np.pi * np.arange(1, 30) / length
        waves = np.sin(np.outer(np.add(ends, length / 2), k))
        return 2 / length * waves.prod(axis=0) @ np.exp(-BETA * LAM * k**2)

    job = alone({"type": "walls", "lengths": [length]}, **path)
    return Case(trusted(density_matrix, job, *ends), exact, 10_000, largest_error)


def square_well(depth=2, width=1.53):
    def exact():  # The edges lie midway between points of the grid.
        levels = spectrum(lambda x: -depth * (abs(x) < width / 2), LAM, extent=4.5, points=299)
        return levels.density_matrix(*ENDS, BETA)

    job = alone({"type": "square-well", "depth": depth, "width": width}, slices=64)
    return Case(trusted(density_matrix, job, *ENDS), exact, 5000, 0.028)


# Several particles, with hbar = m = T = 1.
START = np.array([[-0.6, 0.1], [0.5, 0.3], [0.1, -0.9]])
END = np.array([[-0.3, -0.2], [0.6, 0.5], [-0.2, -1.1]])


def symmetrised(single, statistics):
    """From the matrix of one particle's rho(start i, end j)."""
    count = len(single)
    if statistics == "boltzmann":
        return single.diagonal().prod()
    if statistics == "fermi":
        return np.linalg.det(single) / factorial(count)
    return np.mean([single[range(count), order].prod() for order in permutations(range(count))])


def trapped(count, statistics, largest_error):
    a, b = START[:count, None], END[:count]
    exponent = ((a**2 + b**2) * np.cosh(1) - 2 * a * b).sum(axis=-1) / (2 * np.sinh(1))
    mehler = np.exp(-exponent) / (2 * np.pi * np.sinh(1))
    job = ideal_gas(count, statistics, 2, path={"action": "chin", "slices": 4})
    sample = trusted(density_matrix, job, START[:count], END[:count])
    return Case(sample, partial(symmetrised, mehler, statistics), 3000, largest_error)


def on_a_ring(x, x_prime, length, strength=0.0):
    """rho in the potential strength cos(2 pi x / length), from plane waves."""
    k = 2 * np.pi * np.arange(-15, 16) / length
    coupling = strength / 2 * (np.eye(len(k), k=1) + np.eye(len(k), k=-1))
    levels, states = np.linalg.eigh(np.diag(k**2 / 2) + coupling)
    left, right = (np.exp(1j * np.outer(each, k)) @ states for each in (x, x_prime))
    return ((left * np.exp(-levels)) @ right.conj().T).real / length


def lattice(start, end, statistics, largest_error):
    job = boxed(len(start), [3], statistics, temperatures=1, path={"action": "chin", "slices": 8})
    job["system"]["external_potential"] = {"type": "expression", "formula": "cos(2 * pi * x / 3)"}
    exact = partial(symmetrised, on_a_ring(start, end, 3, strength=1), statistics)
    return Case(trusted(density_matrix, job, start, end), exact, 4000, largest_error)


def helium(r, exchange, samples, largest_error, **path):
    def exact():
        return slater_sum(POTENTIALS["aziz-1979"], diffusion("He4"), 2, [r])[exchange][0]

    return Case(partial(helium_pair, r, exchange, **path), exact, samples, largest_error)


LENNARD_JONES = lennard_jones(10.22, 2.556)


def lennard_jones_pair(r):
    def exact():
        return slater_sum(LENNARD_JONES, diffusion("He4"), 10, [r])[0][0]

    sample = partial(three_body.slater_sum, three_body.Gas(slices=64), [[0, 0, 0], [0, r, 0]])
    return Case(sample, exact, 2000, 0.023)


def classical_g1(r, largest_error, temperature=10):
    def exact():
        """(1 + f(r)) int f(s) f(t) d^3r3, in the distances s and t from the two atoms."""
        s = np.linspace(1e-3, 40, 40_000)
        moment = s * np.expm1(-LENNARD_JONES(s) / temperature)
        within = partial(np.interp, xp=s, fp=cumulative_trapezoid(moment, s, initial=0))
        overlap = 2 * np.pi / r * np.trapezoid(moment * (within(s + r) - within(abs(s - r))), s)
        return np.exp(-LENNARD_JONES(r) / temperature) * overlap

    gas = three_body.Gas(temperature, diffusion=1e-12, slices=2)
    return Case(partial(three_body.g1, gas, r), exact, 5000, largest_error)


def gaussian_series(r, strength, width, lam, orders=10):
    """g1 from its definition, for V = strength exp(-r^2 / width^2) on two slices at T = 1.

    A path has one free bead, displaced by d. Expanding the weight of each pair on each slice in
    powers of V leaves Gaussian integrals over r3, d1, d2 and d3.
    """
    r3, d1, d2, d3, r2 = np.eye(5)
    gaps = np.array([r2 + d2 - d1, r3, r3 + d3 - d1, r3 - r2, r3 + d3 - r2 - d2]) / width
    n = np.arange(orders)
    series = (-strength / 2) ** n / [factorial(each) for each in n]
    powers = np.indices([orders] * 5).reshape(5, -1).T
    powers = powers[powers[:, 1:].any(axis=1)]  # of e13 e23 - 1
    forms = np.tensordot(powers, gaps[:, :, None] * gaps[:, None], 1) + np.diag(d1 + d2 + d3) / lam
    whole, free = np.linalg.det(forms), np.linalg.det(forms[:, :4, :4])
    terms = series[powers].prod(axis=1) * (np.pi / (lam**3 * free)) ** 1.5
    terms *= np.exp(-(r**2) * whole / free)
    mayer = terms[~powers[:, [0, 3, 4]].any(axis=1)].sum()  # int (W2(1,3) - 1) d^3r3
    widening = 1 + 2 * n * lam / width**2
    middle = series @ (widening**-1.5 * np.exp(-n * (r / width) ** 2 / widening))
    ends = np.exp(-strength / 2 * np.exp(-((r / width) ** 2)))
    return ends * (terms.sum() - 2 * middle * mayer)


def quantum_g1(r=0.3, strength=3.0, width=2.0, lam=2.0):
    """The covariance term is about 8 errors here."""
    gas = three_body.Gas(1, lam, lambda square: strength * np.exp(-square / width**2), slices=2)
    exact = partial(gaussian_series, r, strength, width, lam)
    return Case(partial(three_body.g1, gas, r), exact, 30_000, 0.02)


CASES = {
    "Fosdick, whole paths": fosdick(None, 1 / 45),
    "Fosdick, 1 mode": fosdick(1, 2 / np.pi**4),
    "Fosdick, 2 modes": fosdick(2, 17 / (8 * np.pi**4)),
    "area under a bridge": area_under_a_bridge(),
    "chain, primitive": chain("primitive", action="primitive", slices=3),
    "chain, line-average": chain(
        "line-average", action="line-average", slices=3, partial_averaging=False
    ),
    "chain, partial averaging": chain(
        "line-average+laplacian", action="line-average", slices=3, partial_averaging=True
    ),
    "continuum, chin": continuum(action="chin", slices=6),
    "continuum, takahashi-imada": continuum(action="takahashi-imada", slices=48),
    "continuum, fourier": continuum(action="fourier", modes=16, partial_averaging=True),
    "walls": between_walls(ENDS, 0.0016, slices=8),
    "walls, near one": between_walls((0.9, 0.95), 0.00045, slices=8),
    "square well": square_well(),
    "trap, 2 distinguishable": trapped(2, "boltzmann", 1.1e-4),
    "trap, 2 bosons": trapped(2, "bose", 6.3e-5),
    "trap, 2 fermions": trapped(2, "fermi", 5e-5),
    "trap, 3 fermions": trapped(3, "fermi", 1.1e-6),
    "lattice, 1 particle": lattice([-0.9], [0.5], "boltzmann", 0.0038),
    "lattice, 2 fermions": lattice([-1.2, 0.4], [-1.0, 0.8], "fermi", 0.0022),
    "He4 pair, direct, 3.5 A": helium(3.5, False, 4000, 0.085, action="chin"),
    "He4 pair, exchange, 4 A": helium(4, True, 4000, 0.0038, action="chin"),
    "g0, 3.5 A": lennard_jones_pair(3.5),
    "g1, classical, 2.7 A": classical_g1(2.7, 1.9),
    "g1, classical, 4.5 A": classical_g1(4.5, 0.5),
    "g1, Gaussian core": quantum_g1(),
}


def triangle(samples, seed=1):
    """W3 by the example and by `density_matrix`, each as a mean and its error."""
    gas, corners = three_body.Gas(slices=16), [[0, 0, 0], [3, 0, 0], [1, 3.2, 0.5]]
    system = {
        "particles": [{"species": "He4", "count": 3, "statistics": "boltzmann"}],
        "pair_potential": {"type": "lennard-jones", "epsilon": 10.22, "sigma": 2.556},
        "confinement": "none",
    }
    job = {"system": system, "temperatures": 10, "path": {"action": "primitive", "slices": 16}}
    rho = trusted(density_matrix, job, corners)(samples, seed + 1)
    free = (4 * np.pi * diffusion("He4") / 10) ** -4.5
    return three_body.slater_sum(gas, corners, samples, seed), np.divide(rho, free)


def assert_alike(first, second, largest_error):
    error = hypot(first[1], second[1])
    assert 0 < error < largest_error
    assert abs(first[0] - second[0]) < DEVIATIONS * error


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_the_exact_answer(name):
    case = CASES[name]
    case.check(*case.measure(), case.exact())


def test_the_example_and_the_kernels_agree_on_three_atoms():
    assert_alike(*triangle(4000), largest_error=0.09)


def test_the_closed_form_of_the_example():
    assert wiener_functional.exact() == pytest.approx(np.sqrt(45 / 47))
    assert wiener_functional.exact(1000) == pytest.approx(np.sqrt(45 / 47))


@pytest.mark.parametrize("statistics", ["boltzmann", "bose", "fermi"])
def test_free_particles_in_a_box_give_theta_functions(statistics):
    lengths, start, end = [2, 3], START[:2], END[:2] + np.array([14, -3])
    job = boxed(2, lengths, statistics, temperatures=1, path={"slices": 4})
    single = np.prod([on_a_ring(*axis) for axis in zip(start.T, end.T, lengths, strict=True)], 0)
    result = density_matrix(job, start, end, samples=200, seed=1)
    assert result.mean == pytest.approx(symmetrised(single, statistics), rel=1e-9)
    assert result.error < 1e-12 and result.reliable


def test_one_slice_needs_no_sampling():
    result = density_matrix(alone(action="primitive", slices=1), *ENDS, samples=200, seed=1)
    exact = chain_density_matrix(WELL, *ENDS, BETA, 1, "primitive", LAM)
    assert result.mean == pytest.approx(exact, rel=1e-4)


def test_nothing_lies_beyond_a_wall():
    job = alone({"type": "walls", "lengths": [2]}, slices=8)
    assert density_matrix(job, 0, 1.1, samples=200, seed=1).mean == 0


def midpoint(times, paths):
    return paths[:, len(times) // 2]


def test_the_same_seed_gives_the_same_result():
    job = alone(action="primitive", slices=4)
    for function in partial(density_matrix, job, 0.2), partial(bridge_average, midpoint):
        first, again, other = (function(samples=2000, seed=seed) for seed in (3, 3, 4))
        assert first == again != other
        assert function(samples=10) != function(samples=10)


def test_the_seed_and_the_end_have_defaults():
    job = alone(action="primitive", slices=4)
    given = density_matrix(job | {"run": {"seed": 8}}, 0.2, 0.2, samples=200, seed=3)
    assert density_matrix(job | {"run": {"seed": 3}}, 0.2, samples=200) == given


def test_a_mean_that_rests_on_few_paths_is_flagged():
    def problems(steepness):
        def functional(times, paths):
            return np.exp(steepness * midpoint(times, paths))

        return bridge_average(functional, slices=2, samples=2000, seed=1).problems

    assert problems(1) == ()
    assert problems(20) == (FEW_PATHS,)
    cold = ideal_gas(1, temperatures=0.02, path={"action": "primitive", "slices": 50})
    assert density_matrix(cold, [0, 0, 0], samples=500, seed=1).problems == (FEW_PATHS,)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"start": np.zeros((3, 2))}, r"start has the shape \(3, 2\).*\(2, 3\)"),
        ({"end": np.zeros(3)}, r"end has the shape \(3,\)"),
        ({"start": np.full((2, 3), np.nan)}, "start must be finite"),
        ({"start": [[0, 0, 0], [1]]}, "start: expected numbers"),
        ({"samples": 0}, "samples must be a whole number of at least 2"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"job": ideal_gas(2, temperatures=[1, 2])}, "one temperature"),
        ({"job": ideal_gas(2, scan={"path.slices": [4, 8]})}, "no scan"),
        ({"job": ideal_gas(6), "start": np.zeros((6, 3))}, "more than 120 permutations"),
    ],
)
def test_density_matrix_refuses(keys, message):
    with pytest.raises(InputError, match=message):
        density_matrix(**{"job": ideal_gas(2), "start": np.zeros((2, 3)), "samples": 10} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"functional": lambda times, paths: paths.sum()}, "one real number for each"),
        ({"functional": lambda times, paths: paths}, r"not float64 of shape \(10, 129\)"),
        ({"functional": lambda times, paths: 1j * paths[:, 1]}, "not complex128"),
        ({"start": [0, 0], "end": [1, 1, 1]}, "arrays of one shape"),
        ({"samples": 0}, "samples must be a whole number of at least 2"),
        ({"slices": 2.5}, "slices must be a whole number"),
        ({"modes": 0}, "modes must be a whole number"),
        ({"time": 0}, "must be positive"),
        ({"diffusion": -1}, "must be positive"),
    ],
)
def test_bridge_average_refuses(keys, message):
    with pytest.raises(InputError, match=message):
        bridge_average(**{"functional": midpoint, "samples": 10} | keys)
