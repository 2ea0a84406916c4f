"""Direct sampling of free paths: the cases of the test suite at length, and the helium pair."""

from math import sqrt

import pytest

from tests.test_direct import CASES, assert_alike, helium, triangle
from validation.tables import row, value

EFFORT = 5  # times the samples of the test suite


def check(label, case, effort, seed):
    (mean, error), answer = case.measure(effort, seed), case.exact()
    row(label, f"{answer:.6g}", value(mean, error))
    case.check(mean, error, answer, effort)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(CASES, start=2)))
def test_exact_answers(seed, name):
    """Each has its own seed, or similar rows would share their paths."""
    check(name, CASES[name], EFFORT, seed)


@pytest.mark.parametrize(
    ("seed", "r", "exchange", "largest_error"),
    [
        (1, 3, False, 0.033),
        (2, 4, False, 0.03),
        (3, 5, False, 0.018),
        (4, 3, True, 0.0034),
        (5, 4, True, 0.0016),
        (6, 5, True, 0.0004),
    ],
)
def test_the_slater_sum_with_pair_products(seed, r, exchange, largest_error):
    label = f"He4 pair, pair-product, {'exchange' if exchange else 'direct'}, {r} A"
    check(label, helium(r, exchange, 20_000, largest_error), 1, seed)


def test_three_atoms():
    example, kernels = triangle(4000 * EFFORT)
    row("W3: the example, and density_matrix", value(*example), value(*kernels))
    assert_alike(example, kernels, largest_error=0.09 / sqrt(EFFORT))
