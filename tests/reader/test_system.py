"""Boxes, mixtures and potentials as users write them, and what is refused."""

import numpy as np
import pytest
import yaml

from hpcpimc.errors import InputError
from hpcpimc.reader.requests import stored_job
from tests.exact import POTENTIALS
from tests.systems import read_request

HELIUM = "particles: [{species: He4, count: 8}]"
MODEL = "particles: [{species: A, count: 4}], external_potential: {type: harmonic, omega: 1}"
MIXED = "particles: [{species: He4, count: 3}, {species: H2, count: 2}]"
BOXED = "particles: [{species: A, count: 4}], box: {lengths: 4}"
ONE = "particles: [{species: A, count: 1}]"


def read(system, rest=""):
    units = "physical" if "He4" in system or "H2" in system else "reduced"
    text = f"units: {units}\nsystem: {{{system}}}\ntemperatures: 1\n{rest}"
    return read_request(yaml.safe_load(text)).job


def formula(text):
    return f"pair_potential: {{type: expression, formula: '{text}'}}"


def table(first, last, potential=POTENTIALS["aziz-1979"]):
    r = np.linspace(first, last, 200)
    return f"pair_potential: {{type: table, points: {np.c_[r, potential(r)].tolist()}}}"


@pytest.mark.parametrize("density", ["0.008", "8 nm^-3", "8 /nm^3", "8e21 cm-3", "0.008 A^-3"])
def test_a_density_gives_a_cube(density):
    box = read(f"{HELIUM}, box: {{density: {density}}}").system.box
    assert box.lengths == pytest.approx((10, 10, 10)) and box.cutoff == pytest.approx(5)
    assert box.tail_correction


def test_a_coulomb_strength_carries_its_unit():
    job = read(
        f"{HELIUM}, pair_potential: {{type: coulomb, strength: -1 hartree bohr}}",
        "path: {slices: 4}",
    )
    assert job.system.pair_potentials[0, 0]["strength"] == pytest.approx(-167100.9, rel=1e-6)
    assert job.path.action == "pair-product"


def test_pairs_take_their_own_potential_then_the_common_one_then_a_shared_default():
    own = "pair_potentials: [{between: [pH2, he-4], potential: buck}]"
    types = {k: v["type"] for k, v in read(f"{MIXED}, {own}").system.pair_potentials.items()}
    assert types == {(0, 0): "aziz-1995", (1, 0): "buck", (1, 1): "silvera-goldman"}
    job = read(f"{MIXED}, {own}, pair_potential: lm2m2")
    assert [each["type"] for each in job.system.pair_potentials.values()] == [
        "lm2m2",
        "buck",
        "lm2m2",
    ]
    job = read("particles: [{species: H2, count: 3}, {species: D2, count: 1}]")
    assert list(job.system.pair_potentials) == [(0, 0), (1, 0)]


@pytest.mark.parametrize(
    "system",
    [
        f"{MIXED}, pair_potential: buck, box: {{density: 0.01}}",
        f"{HELIUM}, {table(1.4, 12)}",
        f"{ONE}, external_potential: {{type: expression, formula: 'x^2 + y^4 + z^2'}}",
    ],
    ids=["mixture", "table", "formula"],
)
def test_a_stored_job_reads_back_the_same(system):
    job = read(system, "measure: [structure_factor]")
    assert stored_job(job.to_dict(with_tables=True)) == job


@pytest.mark.parametrize(
    ("system", "rest", "message"),
    [
        (f"{HELIUM}, box: {{}}", "", "either its density or its lengths"),
        (f"{HELIUM}, box: {{lengths: [9, 9]}}", "", "give 3 sides"),
        (f"{HELIUM}, box: {{lengths: 9, cutoff: 5}}", "", "cutoff: must not exceed half.*4.5"),
        (f"{HELIUM}, box: {{density: 22}}", "", "Check the unit of the density"),
        (f"{HELIUM}, box: {{density: 2 nm^-2}}", "", "not a unit of density in 3D"),
        (f"{HELIUM}, box: {{lengths: 9}}, confinement: {{radius: 4}}", "", "no centre of mass"),
        (f"{HELIUM}, box: {{lengths: 9}}", "measure: superfluid_density", "needs a cluster"),
        (f"{HELIUM}, box: {{lengths: 9}}", "histograms: {radius: 6}", "half the box's side"),
        (f"{MODEL}, box: {{lengths: 4}}", "", "external_potential: .*not periodic"),
        (f"{BOXED}, pair_potential: {{type: coulomb, strength: 1}}", "", "no Ewald sum"),
        (f"{BOXED}, {formula('1/r^3')}", "", r"faster than 1/r\^3"),
        (BOXED, "sampling: {moves: [staging]}", "only the worm winds"),
        (MIXED, "", "no default between He4 and H2"),
        (f"{MIXED}, pair_potentials: [{{between: [He4, D2], potential: none}}]", "", "'D2' is not"),
        (f"{MIXED}, pair_potentials: [{{between: [He4], potential: none}}]", "", "two species"),
        ("particles: [{species: He4, count: 1}, {species: 4He, count: 1}]", "", "listed twice"),
        ("particles: [{species: a.b, count: 1}, {species: c, count: 1}]", "", "only letters"),
        (
            f"{MODEL}, pair_potential: {{type: hard-sphere, diameter: 1}}",
            "path: {action: chin}",
            "does not see a hard core.*pair-product",
        ),
        (
            f"{MODEL}, pair_potential: {{type: coulomb, strength: -1}}",
            "path: {action: primitive}",
            "collapse under the primitive action.*pair-product",
        ),
        (
            f"{ONE}, external_potential: {{type: expression, formula: '-1/r'}}",
            "path: {action: chin}",
            "external_potential: .*collapse.*pair-product",
        ),
        (f"{MODEL}, dimensions: 1, {formula('1/r')}", "", "jump across"),
        (ONE, "measure: superfluid_density", "one free particle"),
        (
            f"{BOXED}, external_potential: {{type: expression, formula: -exp(-9*r)/r}}",
            "",
            "in a box",
        ),
        (f"{MODEL}, {formula('-1/r^3')}", "", "collapses under any action"),
        (f"{MODEL}, {formula('-r^2')}", "", "must level off"),
        (f"{MODEL}, {formula('exp(-r) / (r - 1)')}", "", "near r = 1"),
        (f"{MODEL}, {formula('sqrt(1 - r)')}", "", "not a finite number near r = 1"),
        (f"{MODEL}, {formula('__import__(r)')}", "", "pair_potential.formula: "),
        (f"{MODEL}, {formula('x^2')}", "", "pair_potential.formula: "),
        (f"{MODEL}, pair_potential: {{type: expression, formula: max(r, 1)}}", "", "needs quotes"),
        (f"{ONE}, external_potential: {{type: coulomb, strength: 1}}", "", "repulsive centre"),
        (f"{HELIUM}, {table(2.4, 12)}", "", "starts at r = 2.4, but pairs come closer"),
        (f"{HELIUM}, {table(1.4, 4)}", "", "ends at r = 4.*too large"),
        (f"{MODEL}, {table(0, 2, np.square)}", "", "ends at r = 2.*pairs go further"),
        (
            f"{HELIUM}, pair_potential: {{type: table, file: gone.dat}}",
            "",
            "file: there is no file",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_treated_is_refused_with_the_reason(system, rest, message):
    with pytest.raises(InputError, match=message):
        read(system, rest)


def test_a_lammps_table_must_name_its_units(tmp_path):
    r = np.linspace(1.4, 12, 50)
    rows = "".join(f"{n + 1} {x} {POTENTIALS['aziz-1979'](x)} 0\n" for n, x in enumerate(r))
    (tmp_path / "he.table").write_text(f"HE\nN 50\n\n{rows}")
    with pytest.raises(InputError, match="Give length_unit and energy_unit"):
        read(f"{HELIUM}, pair_potential: {{type: table, file: {tmp_path}/he.table}}")


@pytest.mark.parametrize(
    ("system", "action"),
    [
        (HELIUM, "pair-product"),
        (f"{HELIUM}, box: {{density: 0.005}}", "pair-product"),
        ("particles: [{species: H2, count: 8}]", "pair-product"),
        (
            "particles: [{species: H2, count: 4}, {species: Ne, count: 4}], pair_potential: buck",
            "chin",
        ),
        (f"{HELIUM}, external_potential: {{type: harmonic, omega: 8}}", "chin"),
        (f"{MODEL}, {formula('exp(-r^2)')}", "chin"),
        (f"{MODEL}, {formula('exp(-r) / r')}", "pair-product"),
        (MODEL, "chin"),
        (f"{HELIUM}, box: {{lengths: 6}}", "chin"),
    ],
)
def test_default_action(system, action):
    assert read(system).path.action == action
