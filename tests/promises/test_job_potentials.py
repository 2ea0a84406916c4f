"""Jobs written against release 0.1.0: every potential and form of table."""

import math
from pathlib import Path

import numpy as np
import pytest

from .jobs import (
    BOHR,
    CLASSICAL,
    EV,
    HARTREE,
    KCAL,
    LAMBDA,
    LENNARD_JONES,
    cases,
    field,
    jobs,
    lennard_jones,
    observables,
    pairs,
    physical,
    potential_at,
)
from .user import assert_near, oscillator

GRID = np.linspace(1.5, 12, 211)
ROWS = np.column_stack([GRID, lennard_jones(GRID)])


@cases(
    "expected",
    *pairs("none", 0),
    *pairs("aziz-1979", -6.233146),
    *pairs("aziz-1987", -6.269836),
    *pairs("aziz-1995", -6.315954),
    *pairs({"type": "lm2m2"}, -6.284940),
    *pairs("silvera-goldman", -31.961355),
    *pairs({"type": "silvera-goldman", "r_c": "8.32 bohr"}, -31.590164),
    *pairs("buck", -33.524473),
    *pairs(LENNARD_JONES, lennard_jones(3.5)),
    *pairs({"type": "coulomb", "strength": "1e-4 hartree bohr"}, 1e-4 * HARTREE * BOHR / 3.5),
    *pairs({"type": "expression", "formula": "A*exp(-r)", "constants": {"A": 30}}, 0.905922),
    *pairs({"type": "table", "points": ROWS}, lennard_jones(3.5)),
)
def test_pair_potentials(job, expected):
    assert potential_at(job, [[0, 0, 0], [3.5, 0, 0]]) == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
@cases("excluded", *pairs({"type": "hard-sphere", "diameter": 3}, 3))
def test_hard_spheres(job, excluded):
    job = job | {"path": {"action": "pair-product", "slices": 1}}
    gap = 0.3  # so close, a sphere is nearly a wall, which has one image
    image = excluded / (excluded + gap) * math.exp(-(gap**2) * 100 / (LAMBDA / 2))
    found = potential_at(job, [[0, 0, 0], [excluded + gap, 0, 0]])
    assert math.exp(-found / 100) == pytest.approx(1 - image, abs=0.03)


FORMULA = (
    "c * x**2 + exp(-x^2) + log(2 + x^2) + ln(3 + x^2) + sqrt(1 + x^2) + sin(x) + cos(pi * x)"
    " + tan(0.5) + sinh(0.5) + cosh(0.25) + tanh(x) + abs(-e) + erf(x) + erfc(2 * x)"
    " + min(1, 2) + max(3, 4) / 2"
)
FORMULA_AT_A_HALF = 4 * 0.25 + math.exp(-0.25) + math.log(2.25 * 3.25) + math.sqrt(1.25)
FORMULA_AT_A_HALF += math.sin(0.5) + math.tan(0.5) + math.sinh(0.5) + math.cosh(0.25)
FORMULA_AT_A_HALF += math.tanh(0.5) + math.e + math.erf(0.5) + math.erfc(1) + 1 + 4 / 2
BOWL = np.column_stack([np.linspace(-60, 60, 121), 3 * np.linspace(-60, 60, 121) ** 2])


@cases(
    "position, expected",
    (field("none"), 0.5, 0),
    (field({"type": "harmonic", "omega": 2}), 0.5, 0.5),
    (field({"type": "polynomial", "coefficients": [1, 2, 3]}), -0.5, 0.75),
    (field({"type": "polynomial", "coefficients": [1, 0, 3]}, dimensions=2), [[0.3, 0.4]], 1.75),
    (field({"type": "morse", "depth": 30, "width": 2}), 0.5, 30 * (1 - math.exp(-0.25)) ** 2),
    (field({"type": "square-well", "depth": 0.2, "width": 20}), 0.5, -0.2),
    (field({"type": "square-well", "depth": 0.2, "width": 20}), 15, 0),
    (field({"type": "walls", "lengths": 8}), 3.5, -math.log(1 - math.exp(-0.5))),
    (field({"type": "walls", "lengths": [20, 8]}, dimensions=2), [[3.5, 3.5]], 0.932752),
    (field({"type": "table", "points": BOWL.tolist()}), 0.5, 0.75),
    (
        field({"type": "expression", "formula": FORMULA, "constants": {"c": 4}}),
        0.5,
        FORMULA_AT_A_HALF,
    ),
    (
        field({"type": "expression", "formula": "x^2 + 2*y^2 + 3*z^2 + r^4"}, dimensions=3),
        [[0, 0.3, 0.4]],
        0.18 + 0.48 + 0.0625,
    ),
)
def test_external_potentials(job, position, expected):
    assert potential_at(job, position) == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
@jobs(
    oscillator(
        system={"dimensions": 3, "external_potential": {"type": "coulomb", "strength": -1}},
        temperatures=0.02,
    )
)
def test_the_hydrogen_atom(job):
    assert_near(observables(job)["energy"], -0.5, within=0.03, bias=0.005)


def columns(rows, between=" "):
    return "".join(f"{r:.9g}{between}{v:.9g}\n" for r, v in rows)


def lammps(rows, tag="", parameters="", keyword="PAIR"):
    lines = "".join(f"{n} {r:.9g} {v:.9g} 0\n" for n, (r, v) in enumerate(rows, 1))
    return f"# {tag}\n\n{keyword}\nN {len(rows)} {parameters}\n\n{lines}\n"


def table(text, **keys):
    return pairs({"type": "table", "file": "v.dat", **keys}, text)[0]


SQUARES = np.linspace(1.5**2, 12**2, 600) ** 0.5
IN_UNITS = {"keyword": "B", "length_unit": "nm", "energy_unit": "meV"}


def two_sections(rows):
    rows = rows / [10, EV / 1000]
    return lammps(rows * [1, 2], keyword="A") + lammps(rows, keyword="B")


@pytest.mark.parametrize(
    "job, text",
    [
        table("A title\nr V\n# a comment\n" + columns(ROWS)),
        table(columns(ROWS[::-1], "\t")),
        table(columns(ROWS, ",")),
        table(columns(ROWS, ";").replace(".", ",")),
        table(columns(ROWS / [BOHR, HARTREE]), length_unit="bohr", energy_unit="hartree"),
        table(lammps(ROWS / [1, KCAL], "UNITS: real", "FPRIME 0 0")),
        table(lammps(ROWS / [1, EV] * [0, 1], "UNITS: metal", "R 1.5 12")),
        table(lammps(ROWS / [BOHR, HARTREE], "UNITS: electron")),
        table(lammps(ROWS * [1e-10, 1.380649e-23], "UNITS: si")),
        table(lammps(ROWS * [1e-8, 1.380649e-16], "UNITS: cgs")),
        table(lammps([(0, v / EV) for v in lennard_jones(SQUARES)], "UNITS: metal", "RSQ 1.5 12")),
        *pairs({"type": "table", "file": "v.dat", **IN_UNITS}, two_sections(ROWS)),
    ],
    ids=lambda value: "text" if isinstance(value, str) else None,
)
def test_tables_of_pairs(job, text):
    Path("v.dat").write_text(text)
    found = potential_at(job, [[0, 0, 0], [3.5, 0, 0]])
    assert found == pytest.approx(lennard_jones(3.5), abs=0.01)


@jobs(
    physical(
        system={"dimensions": 1, "external_potential": {"type": "table", "file": "v", **IN_UNITS}},
        **CLASSICAL,
    )
)
def test_an_external_table(job):
    Path("v").write_text(two_sections(BOWL))
    assert potential_at(job, 0.5) == pytest.approx(0.75, abs=1e-3)
