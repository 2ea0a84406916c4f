"""Each reader returns what was written, in any layout, and meets any text with a plain refusal."""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from hpcpimc import InputError
from hpcpimc.model.formula import Formula
from hpcpimc.reader import quantities
from hpcpimc.reader.files.document import Document, JobKeyError
from hpcpimc.reader.files.table import read_table
from hpcpimc.reader.files.xyz import read_xyz
from hpcpimc.reader.schema import validate
from tests.reader.test_saved_forms import CLEAN

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=list(HealthCheck),
)
# In kelvin, from the SI's defining constants.
ENERGIES = {"K": 1, "mK": 1e-3, "meV": 11.604518121550082, "cm^-1": 1.4387768775039337}
NUMBERS = st.integers(-(10**7), 10**7).map(lambda n: n / 10**4)
NOISE = st.text(" \t\n,;.:#\"'-+*/^()[]{}&!|>?_%019eEdDrxKÅ³\0", max_size=6)


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "file"

    def save(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return save


@st.composite
def damaged(draw, text):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(NOISE) + text[at + draw(st.integers(0, 4)) :]
    return text


@st.composite
def laid_out(draw, rows, titles):
    """The text of rows of names and numbers, and an encoding."""
    separator = draw(st.sampled_from([" ", "   ", "\t", ",", ", ", ";"]))
    form, exponent = draw(st.sampled_from([("{:.4f}", "e"), ("{:.9e}", "E"), ("{:+.9e}", "D")]))
    point = "." if "," in separator else draw(st.sampled_from(".,"))

    def cell(value):
        if isinstance(value, str):
            return value
        return form.format(value).replace("e", exponent).replace(".", point)

    lines = list(draw(st.sampled_from(titles)))
    for row in rows:
        lines += [separator.join(map(cell, row)), *draw(st.sampled_from([[], [""], ["# 1 2"]]))]
    newline = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    return newline.join(lines), draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "latin-1"]))


@seeded
@given(NUMBERS, st.sampled_from(list(ENERGIES)), st.sampled_from(["{} {}", "{:.9e}{}", " {}  {} "]))
def test_a_quantity_is_its_number_times_its_unit(value, unit, form):
    found = quantities.any_quantity(form.format(value, unit), "energy", True)
    assert found == pytest.approx(value * ENERGIES[unit], rel=1e-9)


@seeded
@given(damaged("2.5e-3 kJ/mol") | damaged("1-12:30:00") | damaged("1h 30min"))
def test_any_quantity_or_duration_is_finite_or_refused(text):
    for read in (quantities.duration, lambda text: quantities.any_quantity(text, "energy", True)):
        with suppress(ValueError):
            assert math.isfinite(read(text))


@seeded
@given(damaged(CLEAN))
def test_any_job_is_read_or_refused(save, text):
    with suppress(InputError, JobKeyError):
        job = validate(Document.from_file(save(text)).tree)
        assert job.system.particles[0].count >= 1


@seeded
@given(st.lists(NUMBERS, min_size=6, max_size=9, unique=True), st.booleans(), st.data())
def test_a_table_in_any_layout(save, distances, descending, data):
    rows = [[r, data.draw(NUMBERS)] for r in sorted(distances)]
    titles = [[], ["Potentiel à 2 K", "r (Å);V (K)"], ["# r V", ""]]
    text, encoding = data.draw(laid_out(rows[::-1] if descending else rows, titles))
    assert read_table(save(text, encoding)).points.tolist() == rows


@seeded
@given(damaged("r V\n" + "".join(f"{n}.5 {7 - n}.25\n" for n in range(8))))
def test_any_table_ascends_or_is_refused(save, text):
    with suppress(InputError):
        points = read_table(save(text)).points
        assert np.all(np.isfinite(points))
        assert np.all(np.diff(points[:, 0]) > 0)


@seeded
@given(st.lists(st.lists(NUMBERS, min_size=3, max_size=3), min_size=1, max_size=4), st.data())
def test_atoms_in_any_layout(save, atoms, data):
    count = str(len(atoms))
    titles = [[], [count, ""], [count, "box 1 2 3"], ["Départ", count, "title", "name x y z"]]
    text, encoding = data.draw(laid_out([["He", *atom] for atom in atoms], titles))
    assert read_xyz(save(text, encoding), len(atoms)).positions.tolist() == atoms


@seeded
@given(damaged("2\ntitle\nHe 0.5 1.5 2.5\nHe -3.5 4.5 5.5\n"))
def test_any_frame_is_whole_or_refused(save, text):
    with suppress(InputError):
        positions = read_xyz(save(text), 2).positions
        assert positions.shape == (2, 3)
        assert np.all(np.isfinite(positions))


def _longer(terms):
    """Pairs of a text and its value at r = 0.7."""
    operations = {"+": np.add, "-": np.subtract, "*": np.multiply}
    functions = {"sin": math.sin, "tanh": math.tanh, "abs": abs, "-": np.negative}
    return st.builds(
        lambda a, sign, b: (f"({a[0]}) {sign}({b[0]})", operations[sign](a[1], b[1])),
        *(terms, st.sampled_from(list(operations)), terms),
    ) | st.builds(
        lambda name, a: (f"{name}({a[0]})", functions[name](a[1])),
        *(st.sampled_from(list(functions)), terms),
    )


LEAVES = st.sampled_from([("r", 0.7), ("-r^2", -0.49), ("2**-1", 0.5), ("1.5D0/a", 0.75)])


@seeded
@given(st.recursive(LEAVES, _longer, max_leaves=8))
def test_a_formula_has_its_value(term):
    found = Formula(term[0], ["r"], {"a": 2})(r=np.array([0.7]))
    assert found == pytest.approx(term[1], abs=1e-12)


@seeded
@given(damaged("a * exp(-r / 0.2) - max(r, 2)^-6"))
def test_any_formula_is_evaluated_or_refused(text):
    with suppress(ValueError):
        assert Formula(text, ["r"], {"a": 2})(r=np.array([0.5, 1])).shape == (2,)
