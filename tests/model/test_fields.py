import math
import pickle

import numpy as np
import pytest

from hpcpimc.model.external.separable import SingularAtOrigin, fit_external
from hpcpimc.model.fields import Setting
from hpcpimc.model.formula import Formula
from hpcpimc.model.registry import built_in


def fit(description, dimensions=1, temperatures=(0.1,), room=0, lengths=None):
    if isinstance(description, str):
        description = {"type": "expression", "formula": description, "constants": {}}
    setting = Setting(dimensions, [0.1, 0.5], temperatures, room, lengths or ())
    return fit_external(built_in(description) or description, setting)


def table(text, first, last):
    x = np.linspace(first, last, 400)
    return {"type": "table", "points": np.column_stack([x, Formula(text, "x")(x=x)]).tolist()}


def assert_follows(external, text, low, high, tolerance=2e-5):
    axes = np.random.default_rng(1).uniform(low, high, (len(external.centre), 2000))
    r = np.sqrt(np.sum(axes**2, axis=0))
    exact = Formula(text, "xyzr")(r=r, **dict(zip("xyz", axes, strict=False)))
    total = sum(field(r if field.axis < 0 else axes[field.axis]) for field in external.fields)
    np.testing.assert_allclose(total, exact, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize(("omega", "dimensions"), [(1e6, 1), (1, 2), (1e-8, 3)])
@pytest.mark.parametrize("warmth", [0.01, 10])
def test_harmonic_scales(omega, dimensions, warmth):
    trap = {"type": "polynomial", "coefficients": [0, 0, omega**2 / 2]}
    external = fit(trap, dimensions, [warmth * omega])
    width = math.sqrt(0.5 / omega / math.tanh(0.5 / warmth))
    assert external.frequency == pytest.approx(omega, rel=1e-3)
    assert external.width == pytest.approx(width, rel=1e-3)
    assert 5 * width < external.extent < 6 * width
    assert external.centre == (0,) * dimensions
    assert external.confining and external.isotropic
    c = width * np.array([0.01, 1, 100])
    np.testing.assert_allclose(external.fields[0](c), (omega * c) ** 2 / 2, rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "dimensions", "low", "high"),
    [
        ("5*(x^2 - 1)^2 + 0.1*x", 1, -2.5, 2.5),
        ("(x - 1000)^4", 1, 997, 1003),
        ("x^2 + sin(x)/x", 1, -4, 4),
        ("exp(-x^2)", 1, -100, 100),
        ("1/r^12 + r^2", 3, 0.3, 3),
        ("1/r + r^2", 2, 0.01, 3),
        ("0.5*(x^2 + 4*y^2 + 9*z^2) - 3", 3, -3, 3),
        ("sin(x)^2 + sin(y)^2 + r^2/50", 3, -18, 18),
        ("r^4 - 3*x^2", 2, -2.5, 2.5),
        ("(x - 50)^2 + y^2 + exp(-r^2) + 0*z", 3, [[46], [-4], [-99]], [[54], [4], [99]]),
    ],
)
def test_fields_follow_the_formula_and_are_safe_beyond(text, dimensions, low, high):
    external = pickle.loads(pickle.dumps(fit(text, dimensions)))
    assert_follows(external, text, low, high)
    for field in external.fields:
        pieces = field.coefficients
        assert not pieces[[0, -1], 3:].any()
        for _, slope, curvature in pieces[[0, -1], :3] * [[1, -1, 1], [1, 1, 1]]:
            assert curvature > 0 or (curvature == 0 and slope >= 0)
        for order in range(3):
            derivative = np.polynomial.polynomial.polyder(pieces, order, axis=1)
            joins = slice(1, -1) if order == 2 else slice(None)
            ends, starts = derivative.sum(axis=1)[:-1], derivative[1:, 0]
            np.testing.assert_allclose(ends[joins], starts[joins], rtol=1e-6, atol=1e-9)


def test_kink_is_rounded_off():
    assert_follows(fit("abs(x)"), "abs(x)", -8, 8)


def test_fit_is_the_same_each_time():
    assert (
        fit("x^4").fields[0].coefficients.tobytes() == fit("x^4").fields[0].coefficients.tobytes()
    )


def test_anharmonic_scales():
    quartic = fit("x^4")  # its gap is 1.726, and <x^2> is 0.2877
    assert quartic.frequency == pytest.approx(1.726, rel=0.2)
    assert quartic.width == pytest.approx(math.sqrt(0.2877), rel=0.1)
    assert fit("5*(x^2 - 1)^2 + 0.1*x").centre[0] == pytest.approx(-1.0025, abs=1e-3)
    stiff = fit("0.5*(x^2 + 9*(y - 2)^2)", 2)
    assert stiff.frequency == pytest.approx(3, rel=1e-3)
    assert stiff.centre == pytest.approx((0, 2), abs=1e-3)
    assert stiff.confining and not stiff.isotropic
    assert not fit("x^2", 2).confining


def test_range_covers_the_room_and_the_hottest_temperature():
    assert_follows(fit("x^4", room=10), "x^4", -13, 13)
    assert_follows(fit("x^4", temperatures=[0.1, 400]), "x^4", -10, 10)


def test_morse_levels_off():
    text = "10*(1 - exp(-x/2))^2"
    for description in ({"type": "morse", "depth": 10, "width": 2}, table(text, -6, 32)):
        external = fit(description, temperatures=[1])
        assert not external.confining
        assert external.frequency == pytest.approx(math.sqrt(5), rel=0.1)
        assert_follows(external, text, -3, 100)


def test_short_table_says_how_far_it_must_reach():
    with pytest.raises(ValueError, match=r"ends at x = 3, .* Extend it to x = 6\.\d"):
        fit(table("x^2/2", -7, 3))
    assert_follows(fit(table("x^2/2", -7, 7)), "x^2/2", -6, 6)
    assert_follows(fit(table("x^-12 + x^2", 0.4, 9), 2, room=2), "r^-12 + r^2", 0.9, 5, 1e-3)


def test_periodic_box():
    text = "5*sin(x)^2 + cos(y/2) - exp(-4*r^2)"
    external = fit(text, 2, lengths=[2 * math.pi, 4 * math.pi])
    assert_follows(external, text, [[-math.pi], [-2 * math.pi]], [[math.pi], [2 * math.pi]])


def test_attractive_singularity_is_told_apart():
    with pytest.raises(SingularAtOrigin):
        fit("-1/r + r^2", 3)
    assert fit("-(1 - exp(-r))/r + r^2", 3).confining


@pytest.mark.parametrize(
    ("description", "dimensions", "lengths", "message"),
    [
        ("x^3", 1, None, "without bound towards x = -inf"),
        ("x^2 - 1e-6*x^4", 1, None, "without bound"),
        ("x^2 - 1/abs(x - 1.3)", 1, None, "without bound towards x = 1.3"),
        ("r^2 - 2*y^2", 2, None, "without bound towards y"),
        ("x^2.5", 1, None, "not a finite number"),
        ("9^9^9", 1, None, "nowhere a finite number"),
        ("x^2 + x/abs(x)", 1, None, "too abruptly near x = 0 "),
        ("sin(x)^2", 1, None, "neither holds the particles nor levels off"),
        ("x^2 + z^2", 2, None, "'z' is unknown"),
        ("x^2 - 1/r", 3, None, "singularity"),
        ("x^2", 1, [6], "slope differs between the faces"),
        ("sin(x)", 1, [6], "value differs between the faces"),
        ("-exp(-r^2)", 2, [4, 9], "flat from r = 2"),
        (table("x^2", -9, 9), 3, None, "Start it at 0"),
        (table("x^2", 0.5, 9), 3, None, "Extend it to r = 0"),
        (table("sin(x)^2", 0, 2 * math.pi), 1, [2 * math.pi], "Extend it to x = -3.14159"),
    ],
)
def test_refusal(description, dimensions, lengths, message):
    with pytest.raises(ValueError, match=message) as caught:
        fit(description, dimensions, lengths=lengths)
    assert not isinstance(caught.value, SingularAtOrigin)
