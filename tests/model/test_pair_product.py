"""The tabulated pair action, against closed forms and exactly solved pairs."""

import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from hpcpimc.model.pair_product.density_matrix import DensityMatrix, squared_length
from hpcpimc.model.pair_product.kinds import density_of
from hpcpimc.model.pair_product.pair import Pair
from hpcpimc.model.pair_product.table import MISFIT_LIMIT, LinkTable
from hpcpimc.model.pair_product.tabulate import tabulate
from hpcpimc.model.spline import evaluate, taper
from tests import exact
from tests.exact.radial import radial_averages
from tests.link_solver import trapped_link_pair

HELIUM = Pair(exact.POTENTIALS["aziz-1979"], 12.12, 3, core=1.4, size=2.97)
HYDROGEN = Pair(exact.POTENTIALS["silvera-goldman"], 24.06, 3, core=1.45, size=3.45)
ARGON = Pair(exact.lennard_jones(120, 3.4), 1.2, 3, core=2.5, size=3.4)
ATOM = Pair(lambda r: -1 / r, 0.5, 3)
FLAT_ATOM = replace(ATOM, dimensions=2)
GAUSSIAN = Pair(lambda r: 5 * np.exp(-(r**2) / 2), 1.0, 1)


def spheres(diameter, dimensions=3):
    return Pair(np.zeros_like, 1.0, dimensions, hard_core=diameter, size=diameter)


@cache
def table_of(pair, time_step, pieces=32):
    table = tabulate(pair, time_step, pieces)
    assert table.misfit < MISFIT_LIMIT
    return table


def biases(pair, omega, temperature, slices):
    """Of the energy, potential energy and heat capacity of two trapped bosons.

    The primitive action's bias for the trap alone is left out.
    """
    lam, dimensions = pair.diffusion / 2, pair.dimensions

    def total(r):
        return pair.potential(r) + omega**2 * r**2 / (8 * lam)

    table = table_of(pair, 1 / (temperature * slices))
    ideal = (2, omega, temperature, "bose", dimensions)
    terms = [
        (1, trapped_link_pair(table, lam, omega, temperature, slices, "bose", dimensions)),
        (-1, radial_averages(total, 2 * lam, temperature, dimensions, True, pair.hard_core)),
        (-1, exact.trapped_gas(1, omega, temperature, "boltzmann", dimensions)),
        (-1, exact.trapped_gas(*ideal, "primitive", slices)),
        (1, exact.trapped_gas(*ideal)),
    ]
    names = ("energy", "potential_energy", "heat_capacity")
    return [sum(sign * getattr(term, name) for sign, term in terms) for name in names]


def oscillator_action(r, r_prime, s2, time_step, coupling, dimensions):
    """Mehler's formula for H = -Laplacian + coupling * r^2 / 2."""
    omega = np.sqrt(2 * coupling)
    x = omega * time_step
    exponent = omega / 4 * (s2 / np.sinh(x) + (r**2 + r_prime**2) * np.tanh(x / 2))
    return exponent - s2 / (4 * time_step) + dimensions / 2 * np.log(np.sinh(x) / x)


@pytest.mark.parametrize(
    ("pair", "omega", "temperature", "slices", "tolerance"),
    [
        (HELIUM, 2.0, 1.0, 40, 0.003),
        (HELIUM, 2.0, 1.0, 160, 0.0003),
        (HYDROGEN, 3.0, 2.0, 40, 0.003),
    ],
)
def test_a_trapped_pair_has_its_continuum_averages(pair, omega, temperature, slices, tolerance):
    system = (pair.diffusion / 2, omega, temperature)
    expected = exact.trapped_pair(pair.potential, *system, "bose")
    found = trapped_link_pair(table_of(pair, 1 / (temperature * slices)), *system, slices, "bose")
    assert found.energy == pytest.approx(expected.energy, abs=tolerance)
    assert found.potential_energy == pytest.approx(expected.potential_energy, abs=tolerance)
    assert found.heat_capacity == pytest.approx(expected.heat_capacity, abs=2 * tolerance)
    assert found.mean_square_radius == pytest.approx(expected.mean_square_radius, rel=tolerance / 5)


@pytest.mark.parametrize(
    ("pair", "omega", "temperature", "slices", "interaction", "tolerance"),
    [
        (ATOM, 0.2, 0.05, 100, -0.75, 1e-4),
        (FLAT_ATOM, 0.2, 0.05, 100, -2.2, 1e-4),
        (ARGON, 3.0, 1.0, 160, -102, 1e-4),
        (GAUSSIAN, 0.2, 0.1, 100, 0.3, 1e-4),
        (spheres(0.03), 0.4, 0.1, 100, 0.0061, 1e-3),
        (spheres(3.0), 0.4, 0.1, 100, 1.0, 1e-3),
        (spheres(0.3, 1), 0.4, 0.1, 100, 0.46, 1e-3),
    ],
)
def test_the_energy_is_right_to_a_share_of_the_interaction(
    pair, omega, temperature, slices, interaction, tolerance
):
    energy, potential_energy, heat_capacity = biases(pair, omega, temperature, slices)
    assert abs(energy) < tolerance * abs(interaction)
    assert abs(potential_energy) < tolerance * abs(interaction)
    assert abs(heat_capacity) < 0.01


@pytest.mark.parametrize("dimensions", [1, 2, 3])
@pytest.mark.parametrize("q", [0.4, 2.5, 6.0])
def test_partial_waves_give_the_oscillator(dimensions, q):
    density_matrix = DensityMatrix(Pair(lambda r: r**2 / 2, 1.0, dimensions, reach=8.0), 0.1)
    z = np.linspace(0, 0.7, 4)
    angles = np.array([0, np.pi if q < 1 else 0]) if dimensions == 1 else np.linspace(0, 1 / q, 4)
    r, r_prime = q + z[:, None] / 2, q - z[:, None] / 2
    s2, step = squared_length(r, r_prime, angles), 1e-4

    def action(time=0, coupling=0):
        return oscillator_action(r, r_prime, s2, 0.1 * (1 + time), 1 + coupling, dimensions)

    kinds = [
        action(),
        (action(step) - action(-step)) / (2 * step),
        (action(step) - 2 * action() + action(-step)) / step**2,
        (action(0, step) - action(0, -step)) / (2 * step),
    ]
    expected = density_of(density_matrix.free_action(s2) + np.array(kinds))
    found = density_matrix(r[:, 0], r_prime[:, 0], angles)
    assert found[0] == pytest.approx(expected[0], abs=1e-9)
    assert found == pytest.approx(expected, abs=1e-6)


def test_the_oscillator_is_tabulated_as_far_as_a_pair_can_go():
    table = table_of(Pair(lambda r: r**2 / 2, 1.0, 1, reach=40.0), 0.1)
    random = np.random.default_rng(0)
    r = random.uniform(-8, 8, 1000)
    r_prime = r + random.uniform(-1, 1, 1000)
    expected = oscillator_action(r, r_prime, (r - r_prime) ** 2, 0.1, 1.0, 1)
    assert table(r[:, None], r_prime[:, None]) == pytest.approx(expected, abs=1e-3)
    assert table(np.array([100.0]), np.array([100.0])) > 24


def test_hard_rods_follow_the_method_of_images():
    table = table_of(spheres(0.3, 1), 0.1)
    gap, other = np.meshgrid(np.linspace(0.02, 2, 50), np.linspace(0.02, 2, 50))
    r, r_prime = 0.3 + gap[..., None], 0.3 + other[..., None]
    free = np.exp(-((gap - other) ** 2) / 0.4)
    error = np.exp(-table(r, r_prime)) + np.expm1(-gap * other / 0.1)
    assert np.abs(free * error).max() < 0.01
    assert ((r + r_prime)[..., 0] ** 2 / 0.4 + table(r, -r_prime)).min() > 30
    assert table(np.array([0.3]), np.array([0.3])) > 30


@pytest.mark.parametrize("pair", [ATOM, FLAT_ATOM])
def test_the_coulomb_action_has_its_cusp_and_tail(pair):
    table = table_of(pair, 0.2)
    origin, near, far = evaluate(table.end_grid, table.ends[0], np.array([0, 1e-5, 300]))
    # Kato's condition holds at each end of the link.
    cusp = 2 / (pair.diffusion * (pair.dimensions - 1))
    assert (near - origin) / 1e-5 == pytest.approx(cusp, rel=1e-3)
    assert far == pytest.approx(-0.2 / 300, rel=1e-3)
    assert pair.singular


@pytest.mark.parametrize(("pair", "time_step"), [(HELIUM, 1 / 40), (spheres(0.03), 0.1)])
def test_no_link_finds_a_hole(pair, time_step):
    table, length = table_of(pair, time_step), pair.link_length(time_step)
    random = np.random.default_rng(0)
    r = random.normal(size=(50000, 3)) * pair.size * random.uniform(0, 1, (50000, 1))
    link = random.normal(size=r.shape) * length * 10 ** random.uniform(-2, 1, (len(r), 1))
    action = table(r, r + link) + (link**2).sum(axis=1) / (2 * length**2)
    assert action.min() > -11 * time_step * (pair is HELIUM) - 0.01  # the depth of the well
    assert action[np.linalg.norm(r, axis=1) < table.end_grid.core].min() > 11


def test_a_cutoff_tapers_the_full_action():
    full, cut = table_of(HELIUM, 1 / 40), table_of(replace(HELIUM, cutoff=7.0), 1 / 40, 256)
    r = np.linspace(2.5, 8, 500)[:, None] * [1, 0, 0]
    assert cut(r, r) == pytest.approx(full(r, r) * taper(r[:, 0], 7.0), abs=3e-5)
    assert cut.end_grid.reach == cut.link_grid.reach == 7.0
    assert not cut.ends[:, 0, :2].any()
    assert not cut.links[:, 0, :, :2].any()


def test_a_near_taper_starts_at_a_knot():
    place = table_of(replace(HELIUM, cutoff=7.0), 1 / 40).link_grid.place(np.array(6.3))
    assert place == pytest.approx(round(float(place)))


def test_a_far_taper_leaves_half_of_the_pieces_to_the_core():
    grid = table_of(replace(HELIUM, cutoff=40.0), 1 / 40).link_grid
    assert grid.place(np.array(4.0)) < grid.pieces / 2


def test_a_cutoff_inside_the_core_is_refused():
    with pytest.raises(ValueError, match="core does not fit"):
        tabulate(replace(HELIUM, cutoff=1.0), 1 / 40, 32)


def test_a_time_step_that_spans_a_deep_bound_state_is_refused():
    with pytest.raises(ValueError, match="shorten the time step"):
        tabulate(ARGON, 1.0, 32)


def test_a_table_is_reproduced_to_the_bit():
    table = table_of(GAUSSIAN, 0.1)
    again = LinkTable.from_arrays(tabulate(GAUSSIAN, 0.1, 32).to_arrays())
    assert (again.end_grid, again.link_grid) == (table.end_grid, table.link_grid)
    for name, array in table.to_arrays().items():
        assert np.array_equal(again.to_arrays()[name], array)


def test_reading_a_table_does_not_load_scipy():
    code = "import sys, hpcpimc.model.pair_product.table; sys.exit('scipy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
