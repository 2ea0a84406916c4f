import numpy as np
import pytest

from hpcpimc.model import spline
from hpcpimc.model.constants import BOHR
from hpcpimc.model.potentials import PAIR_POTENTIALS, pair_potential
from hpcpimc.model.potentials.base import Well
from tests import exact

PARAMETERS = {"lennard-jones": {"epsilon": 34.2, "sigma": 2.96}}
REFERENCES = {**exact.POTENTIALS, "lennard-jones": exact.lennard_jones(34.2, 2.96)}
R = np.linspace(1.7, 25, 1000)


@pytest.fixture(params=PAIR_POTENTIALS)
def name(request):
    return request.param


def build(name):
    return pair_potential({"type": name, **PARAMETERS.get(name, {})})


def test_potential_equals_an_independent_formula(name):
    np.testing.assert_allclose(build(name)(R), REFERENCES[name](R), rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "millikelvin"),
    [("aziz-1979", -0.83012), ("aziz-1987", -1.68541), ("aziz-1995", -1.5873), ("lm2m2", -1.30348)],
)
def test_helium_dimer_is_bound_as_published(name, millikelvin):
    assert 1e3 * exact.dimer_energy(build(name), 12.12 / 2) == pytest.approx(millikelvin, abs=1e-4)


def test_silvera_goldman_takes_another_damping_radius():
    potential = pair_potential({"type": "silvera-goldman", "r_c": 8.32 * BOHR})
    expected = exact.POTENTIALS["silvera-goldman"](R, cutoff=8.32)
    np.testing.assert_allclose(potential(R), expected, rtol=1e-6, atol=1e-5)


def test_well_of_lennard_jones():
    well = Well.of(build("lennard-jones"))
    assert well.radius == pytest.approx(2 ** (1 / 6) * 2.96, rel=1e-4)
    assert well.depth == pytest.approx(34.2, rel=1e-6)
    assert well.curvature == pytest.approx(72 * 34.2 / well.radius**2, rel=2e-3)


@pytest.mark.parametrize(
    ("pieces", "tolerance"), [(spline.SINGLE_PIECES, 5e-5), (spline.DOUBLE_PIECES, 3e-9)]
)
def test_spline_follows_the_potential_without_a_cutoff(name, pieces, tolerance):
    potential = build(name)
    fit = spline.Spline.fit(potential, spline.core_radius(potential, 9, 2), pieces)
    assert fit.misfit(potential) < tolerance
    far = np.array([20.0, 40.0, 80.0])
    np.testing.assert_allclose(fit(far), potential(far), rtol=0.01)
    assert fit(np.array([0.0]))[0] > 200 * Well.of(potential).depth
