import pickle

import numpy as np
import pytest

from hpcpimc.model.potentials.helium import Aziz1979
from hpcpimc.model.potentials.tabulated import Interpolant, TabulatedPair

HFDHE2 = Aziz1979()


def table(function, first, last, count=200):
    r = np.linspace(first, last, count)
    return np.column_stack([r, function(r)])


def test_spline_is_exact_for_a_cubic_on_uneven_knots():
    cubic = np.polynomial.Polynomial([1, -2, 0.5, 0.3])
    knots, c = np.array([-3, -2.9, -1, 0.2, 0.3, 2, 5]), np.linspace(-3, 5, 99)
    spline = Interpolant(np.column_stack([knots, cubic(knots)]))
    np.testing.assert_allclose(spline(c), cubic(c), atol=1e-11)


def test_table_reproduces_aziz():
    pair = pickle.loads(pickle.dumps(TabulatedPair(table(HFDHE2, 1.5, 12, 500))))
    assert (pair.first, pair.last, pair.decays) == (1.5, 12, True)
    assert pair.tail_power == pytest.approx(6.04, abs=0.01)
    r = np.linspace(1.5, 12, 5000)
    assert np.max(np.abs(pair(r) - HFDHE2(r)) / (np.abs(HFDHE2(r)) + 10.8)) < 3e-6
    r = np.geomspace(12, 1000, 500)
    np.testing.assert_allclose(pair(r), HFDHE2(r), atol=1e-5)


@pytest.mark.parametrize(
    ("function", "r", "decays"),
    [
        (lambda r: 9 * np.exp(-2 * r), [1e-9, 0.5], True),
        (lambda r: -(r**-4.0), [3.5, 30], True),
        (lambda r: r**2 - 5, [1e-9, 0.5], False),
        (lambda r: 2 * r, [4, 100], False),
        (lambda r: np.maximum(3 - r, 0) ** 3, [3, 3.01, 100], True),
    ],
)
def test_continuation(function, r, decays):
    pair = TabulatedPair(table(function, 1, 3))
    np.testing.assert_allclose(pair(np.array(r)), function(np.array(r)), rtol=1e-4)
    assert pair.decays == decays
    assert (pair.tail_power is None) == (not decays or function(3.0) == 0)
    for end in (1, 3):
        before, at, after = pair(end + np.array([-1e-6, 0, 1e-6]))
        assert after - at == pytest.approx(at - before, abs=1e-10)


def test_table_may_start_at_zero():
    assert TabulatedPair(table(lambda r: -np.exp(-r), 0, 5))(1e-9) == pytest.approx(-1)


@pytest.mark.parametrize(
    "points", [table(np.exp, 2, 1), table(np.exp, -1, 1), table(np.exp, 1, 2, 3), [[1, np.nan]] * 6]
)
def test_refusal(points):
    with pytest.raises(ValueError, match="table"):
        TabulatedPair(points)
