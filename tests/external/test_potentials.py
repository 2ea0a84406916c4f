"""Substrates, coupled formulas and grids, as the program represents them."""

import numpy as np
import pytest

from hpcpimc.errors import InputError
from hpcpimc.model.external.cylinder import Cylinder
from hpcpimc.model.external.graphene import Graphene, Graphite
from hpcpimc.model.external.program import Program
from hpcpimc.model.film_tail import film_tail
from hpcpimc.model.formula import FUNCTIONS, Formula
from tests.exact import surfaces
from tests.external.systems import CORRUGATED, PORE, archive, formula, helium, model, sheet, wire
from tests.systems import diffusion, read_request


def external_of(job):
    return read_request(job).job.scales.external


@pytest.mark.parametrize(
    ("substrate", "lowest", "levels"),
    [
        (Graphene(), -175.545, [-127.31, -61.29, -24.78]),
        (Graphite(), -190.544, [-140.91, -71.95, -32.41]),
        (Graphene(sheets=300), -190.544, [-140.91, -71.95, -32.41]),
    ],
)
def test_a_smooth_sheet_has_the_known_depth_and_levels(substrate, lowest, levels):
    assert substrate(np.linspace(2.5, 3, 5001)).min() == pytest.approx(lowest, abs=1e-3)
    z, step = np.linspace(1.6, 14, 200, retstep=True)
    found = surfaces.on_mesh(substrate(z), [step], diffusion("He4"), 0, 3)
    assert found.levels == pytest.approx(levels, abs=0.01)


@pytest.mark.parametrize("turned", [False, True])
def test_corrugated_graphene_is_the_sum_over_its_atoms(turned):
    box = sheet(3, 2)
    box["lengths"][:2] = box["lengths"][1::-1] if turned else box["lengths"][:2]
    external = external_of(helium(CORRUGATED, box))
    points = np.random.default_rng(1).uniform([-3, -3, 2.3], [3, 3, 7], (200, 3))
    points[:3, 2] = 12, 20, 30  # where the vapour of a thick film goes
    sites = [[0, 0, 2.7], [3**0.5 * 0.71, 0, 2.7], [0, 1.42, 2.7]]  # hollow, bond and atom
    order = [1, 0, 2] if turned else [0, 1, 2]
    found = external.at(np.array(sites)[:, order])
    assert found == pytest.approx([-190.295, -169.653, -165.763], abs=2e-3)
    exact = surfaces.graphene(*points.T)
    assert np.max(np.abs(external.at(points[:, order]) - exact) / (exact + 250)) < 5e-5


def test_a_cylinder_is_the_integral_over_its_wall():
    keys = {key: value for key, value in PORE.items() if key != "type"}
    known = [-11.98043, -18.32726, -31.88350, -33.47304]
    assert Cylinder(**keys)(np.array([0, 2, 3, 4])) == pytest.approx(known, abs=1e-5)
    for radius in (3, 6, 30):
        pore = external_of(helium(PORE | {"radius": radius}, wire(10)))
        r = np.linspace(0, radius - 1.6, 7)
        exact = [surfaces.cylinder(each, **keys | {"radius": radius}) for each in r]
        found = pore.at(np.outer(r, [0.6, -0.8, 0.3]))
        assert found == pytest.approx(exact, rel=1e-4, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{name}(0.3 + x * y / 4 + z / 9)" for name in FUNCTIONS if name not in ("min", "max")),
        "min(x, y^2) * max(y, -z) - +x",
        "(x + y)^-3 + r^7 / y^0.5 + 2^(x * z) + (x + z)^y + (x * y)^1.3 + (x - y)^0",
    ],
)
def test_a_program_has_the_value_and_the_derivatives_of_its_formula(text):
    given = Formula(text, "xyzr")
    program, points = Program.of(given, 3), np.random.default_rng(1).uniform(0.5, 1.5, (20, 3))
    exact = given(r=np.linalg.norm(points, axis=1), **dict(zip("xyz", points.T, strict=True)))
    assert program.at(points) == pytest.approx(exact, rel=1e-12)
    entries = [Program(program.steps, each, 3) for each in program.listing[2]]
    for n, of in enumerate(entries[:4]):
        for axis, step in enumerate(1e-6 * np.eye(3)):
            slope = (of.at(points + step) - of.at(points - step)) / 2e-6
            assert entries[1 + 3 * n + axis].at(points) == pytest.approx(slope, rel=1e-5, abs=1e-5)


def test_the_scales_of_a_tilted_oscillator():
    """Its frequencies are 1 and 3, along the diagonals."""
    text = "((x - 40) + (y + 7))^2 / 4 + 9 * ((x - 40) - (y + 7))^2 / 4 - 5"
    external = external_of(model(text, 2, temperature=0.05))
    assert external.centre == pytest.approx((40, -7), abs=1e-5)
    assert external.frequency == pytest.approx(3, rel=0.01) and external.confining
    assert np.all(np.abs(np.diff(external.region) - 8) < 4)


def test_wells_that_lie_off_the_axes_are_found():
    job = read_request(model("8 * ((x + y)^2 / 4 - 1)^2 + 9 * (x - y)^2 + x / 9", 2)).job
    assert [job.wells["x"].low, job.wells["y"].high] == pytest.approx([-1, 1], abs=0.15)


def test_a_grid_follows_a_cage_with_huge_cores(tmp_path):
    corners = 2.6 * (np.indices((2, 2, 2)).reshape(3, -1).T * 2 - 1)
    atoms = np.vstack([corners * 0.85, 3.3 * np.eye(3), -3.3 * np.eye(3)])

    def cage(*point):
        squares = np.sum((np.stack(point, axis=-1)[..., None, :] - atoms) ** 2, axis=-1)
        with np.errstate(all="ignore"):
            return np.sum(80 * ((2.9**2 / squares) ** 6 - (2.9**2 / squares) ** 3), axis=-1)

    nodes = np.linspace(-4.5, 4.5, 61)
    external = external_of(helium(archive(tmp_path, cage, x=nodes, y=nodes, z=nodes)))
    points = np.random.default_rng(1).uniform(-4.5, 4.5, (40_000, 3))
    exact, found = cage(*points.T), external.at(points)
    inside = np.abs(points).max(axis=1) < 1.5
    inside &= exact < exact[inside].min() + 300
    assert inside.sum() > 100 and np.abs(found - exact)[inside].mean() < 0.2
    assert found.min() > exact.min() - 5
    assert np.abs(external.region).max() < 2  # the low ground outside the cage does not count


def test_a_grid_repeats_itself_along_periodic_axes(tmp_path):
    def ripples(x, z):
        return z**2 + np.cos(np.pi * x) * np.exp(-(z**2))

    box = {"lengths": [6, 5, 9], "periodic": ["x", "y"]}
    points = np.random.default_rng(1).uniform(-2.5, 2.5, (500, 3))
    for closed in (False, True):
        x = np.linspace(0.3, 2.3, 20 + closed, endpoint=closed)
        grid = archive(tmp_path, ripples, x=x, z=np.linspace(-5, 5, 81))
        found = external_of(model(grid, box=box)).at(points)
        assert found == pytest.approx(ripples(*points.T[::2]), abs=1e-3)
    with pytest.raises(InputError, match=r"side of 5 is no multiple.* 4 or 6"):
        read_request(
            model(archive(tmp_path, ripples, x=x + 9, z=np.arange(-5, 6)), box=box | {"lengths": 5})
        )


def test_what_lies_outside_a_grid_is_never_guessed(tmp_path):
    def well(reach, **keys):
        nodes = np.linspace(-reach, reach, 61)
        grid = archive(tmp_path, lambda x, y: -9 / (1 + x**2 + y**2) ** 2, x=nodes, y=nodes)
        return external_of(model(grid | keys, 2))

    far = np.array([[50.0, 0], [-20, 99]])
    assert well(7).at(far) == pytest.approx(0, abs=0.005) and not well(7).confining
    with pytest.raises(InputError, match=r"particles reach the grid's edge, near .*`outside`"):
        well(2.5)
    assert well(2.5, outside=0).at(far) == pytest.approx(0, abs=1e-5)
    with pytest.raises(InputError, match="too far from the 0 outside"):
        well(1.5, outside=0)


def test_a_well_near_the_end_of_a_grid_keeps_its_depth(tmp_path):
    z = np.arange(2.2, 25, 0.025)
    grid = archive(tmp_path, Graphene(), z=z)
    found = external_of(helium(grid, sheet()))
    assert found.at(np.outer(z, [0, 0, 1])) == pytest.approx(Graphene()(z), abs=0.05)
    assert found.coupled.spans[2] == (2.2, np.inf)  # a run counts the beads below it


def test_a_lone_well_is_not_repeated_in_a_box_that_happens_to_fit(tmp_path):
    grid = archive(tmp_path, lambda x: -20 * np.exp(-(x**2)), x=np.linspace(-5, 5, 101))
    with pytest.raises(InputError, match="one well or a row of them"):
        read_request(model(grid, 1, {"lengths": 20}))
    lone = external_of(model(grid | {"outside": 0}, 1, {"lengths": 20}))
    assert lone.at(np.array([[0], [9.9]])) == pytest.approx([-20, 0], abs=1e-3)


@pytest.mark.parametrize(
    "text",
    ["300 * (2.5/z)^9 - 600 * (2.5/z)^3", "(2.5/z)^10 * (300 + 9 * cos(pi * x)) - 600 * (2.5/z)^4"],
)
def test_a_film_stays_above_a_wall_at_the_origin(text):
    job = read_request(helium(formula(text), {"lengths": [8, 8, 20], "periodic": ["x", "y"]})).job
    external = job.scales.external
    assert 2.4 < external.centre[2] < 2.8 and external.region[2][0] > 0 and not job.wells
    assert external.at(np.array([0.5, 0, 2.5])) == pytest.approx(-300, abs=0.01)
    assert external.at(np.array([0.5, 0, -2.5])) > 1e4 and job.lid


@pytest.mark.parametrize("periods", [(14.0, 15.0), (14.0,)])
def test_the_tail_of_a_film_is_the_integral_beyond_the_cutoff(periods):
    pair = read_request(helium(formula("z^2"), sheet(6, 4), 2)).job.scales.interactions[0, 0]
    table = film_tail(pair, 7, periods)
    assert table[0] * np.prod(periods) == pytest.approx(pair.tail(7, len(periods)), rel=1e-4)
    across = 7 * np.arange(len(table) - 1) / np.arange(len(table) - 1, 0, -1)
    rings = 2 if len(periods) == 2 else 2 * np.pi * across
    whole = np.trapezoid(rings * table[:-1], across) * np.prod(periods)
    assert whole == pytest.approx(pair.tail(7, 3), rel=3e-3)
