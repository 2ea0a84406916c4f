import math
import pickle

import numpy as np
import pytest

from hpcpimc.model.formula import FUNCTIONS, Formula


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-r^2", -4),
        ("-r**2 + 3*r^-1", -2.5),
        ("2^3^r", 512),
        ("1/2*r - 1 - 1", -1),
        ("1.0D-3 * r + .5d1 + 007", 12.002),
        ("\N{MINUS SIGN}r\n + +1e\N{MINUS SIGN}1", -1.9),
        ("ln(e) + cos(pi) + lambda*r", 6),
        ("min(r, 1) + max(0,5*r) + abs(-r)", 13),
        ("9^9^9", math.inf),
        ("1/(r - 2)", math.inf),
    ],
)
def test_value(text, expected):
    formula = pickle.loads(pickle.dumps(Formula(text, ["r"], {"lambda": 3})))
    np.testing.assert_allclose(formula(r=np.array([2, 2])), np.full(2, expected), rtol=1e-14)


def test_functions_equal_those_of_math():
    for name in FUNCTIONS.keys() & vars(math).keys():
        assert Formula(f"{name}(r)", ["r"])(r=0.3) == pytest.approx(getattr(math, name)(0.3))


def test_result_is_a_new_array_of_the_broadcast_shape():
    x = np.arange(3.0)
    formula = Formula("x", "xyz")
    assert formula.used == {"x"}
    assert formula(x=x, y=np.zeros((2, 1))).shape == (2, 3)
    assert not np.shares_memory(formula(x=x), x)


def test_a_constant_hides_e():
    assert Formula("e^2/r", "r", {"e": 4})(r=2) == 8


def test_summands_have_one_variable_each():
    formula = Formula("1 - 0.5*(x^2 - (y + y^3)*4 + -(z - r))/3", "xyzr")
    point = {"x": 1.1, "y": 0.7, "z": -0.3, "r": 2.0}
    assert ["".join(part.used) for part in formula.summands()] == ["", *"xyzr"]
    assert sum(part(**point) for part in formula.summands()) == pytest.approx(formula(**point))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2r", r"write 2\*r"),
        ("r(r + 1)", "operator is missing"),
        ("(r)(r)", "operator is missing"),
        ("0x10", "unknown"),
        ("0,5*r", "decimals with a point"),
        ("exp(-1,5*r)", "decimals with a point"),
        ("min(1,5, r)", "two arguments"),
        ("sigma/r", "'sigma' is unknown"),
        ("r\N{SUPERSCRIPT TWO}", r"powers with \^"),
        ("open(r)", "not a function"),
        ("exp r", "in brackets"),
        ("V = r", "right-hand side"),
        ("r.real", "cannot contain"),
        ("r[0]", "cannot contain"),
        ("'r'", "cannot contain"),
        ("lambda: r", "cannot contain"),
        ("r # + 1", "cannot contain"),
        ("r // 2", "incomplete"),
        ("exp(*r)", "incomplete"),
        ("exp(**r)", "incomplete"),
        ("()", "incomplete"),
        ("(r", "Match them"),
        ("1e999", "too large"),
        (" ", "empty"),
        pytest.param("r+" * 6000 + "r", "10,000 characters", id="long"),
        pytest.param("r+" * 4000 + "r", "200 operations", id="sum"),
        pytest.param("-" * 9000 + "r", "200 operations", id="signs"),
        pytest.param("(" * 900 + "r" + ")" * 900, "200 operations", id="brackets"),
    ],
)
def test_refusal(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text, ["r"])


@pytest.mark.parametrize("constants", [{"r": 1}, {"exp": 1}, {"a b": 1}, {"a": math.nan}])
def test_bad_constant(constants):
    with pytest.raises(ValueError, match="constant"):
        Formula("r", ["r"], constants)
