"""Grids as programs save them. Each holds the same potential, in kelvin and angstrom."""

import numpy as np
import pytest

from hpcpimc.errors import InputError
from tests.external.systems import helium
from tests.systems import read_request

BOHR, HARTREE = 0.529177210903, 315775.02480407
AXES = {"x": np.linspace(-3, 3, 13), "y": np.linspace(-2.4, 2, 12), "z": np.linspace(-2, 2.5, 10)}
POINTS = np.random.default_rng(1).uniform(-0.7, 0.7, (50, 3))


def potential(x, y, z):
    return 40 * (x - 0.2) ** 2 + 90 * y**2 + 120 * z**2 + 9 * x * y - 300


VALUES = potential(*np.meshgrid(*AXES.values(), indexing="ij"))


def cube(values=VALUES / HARTREE, unit=BOHR, atoms=2, ending="\n", skew=0):
    lines = ["a title", "", f"{atoms} " + " ".join(f"{c[0] / unit:.8f}" for c in AXES.values())]
    for c, direction in zip(AXES.values(), np.eye(3) + skew, strict=True):
        vector = " ".join(f"{each:.8f}" for each in (c[1] - c[0]) / unit * direction)
        lines.append(f"{len(c) * (1 if unit == BOHR else -1)} {vector}")
    lines += ["6 6.0 0.0 0.0 9.0"] * abs(atoms) + ["1 17"] * (atoms < 0)
    for row in values.reshape(-1, values.shape[-1]):
        lines += [" ".join(f"{each:.12E}" for each in row[at : at + 6]) for at in (0, 6)]
    return ending.join(lines) + ending


def read(path, **keys):
    return read_request(helium({"type": "grid", "file": str(path), **keys}))


def assert_holds_it(request):
    assert request.job.scales.external.at(POINTS) == pytest.approx(potential(*POINTS.T), abs=0.5)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (cube(), {}),
        (cube(ending="\r\n", atoms=-1).replace("E", "D"), {}),
        (cube(VALUES, unit=1, atoms=0), {"energy_unit": "K"}),
        (cube(VALUES / HARTREE - 76.4), {"shift": -76.4}),
    ],
    ids=["plain", "from Windows and Fortran", "in angstrom and kelvin", "total energies"],
)
def test_a_cube_file(tmp_path, text, keys):
    (tmp_path / "v.cube").write_bytes(text.encode())
    request = read(tmp_path / "v.cube", **keys)
    assert_holds_it(request)
    assert "13 x 12 x 10 points" in request.folder.notes[0]


MESH = dict(zip("XYZ", np.meshgrid(*AXES.values()), strict=True))  # with y first
REGULAR = {"origin": [c[0] for c in AXES.values()], "spacing": [0.5, 0.4, 0.5]}


@pytest.mark.parametrize(
    ("arrays", "keys"),
    [
        (AXES | {"V": VALUES, "atoms": np.eye(3)}, {}),
        (MESH | {"values": potential(*MESH.values())}, {}),
        (REGULAR | {"potential": VALUES.astype(np.float32)}, {}),
        (AXES | {"y": AXES["y"][::-1], "V": VALUES[:, ::-1]}, {}),
        (AXES | {"a": 0 * VALUES, "b": VALUES / 11.604518}, {"array": "b", "energy_unit": "meV"}),
        ({k: c / 10 for k, c in AXES.items()} | {"V": VALUES}, {"length_unit": "nm"}),
    ],
)
def test_an_archive(tmp_path, arrays, keys):
    np.savez_compressed(tmp_path / "v.npz", **arrays)
    assert_holds_it(read(tmp_path / "v.npz", **keys))


def with_hole():
    values = VALUES.copy()
    values[6, 6, 5] = -1e4
    return values


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (cube()[:-200], "values after its 2 atoms, but its grid has 1,560"),
        (cube(skew=0.1), "do not lie along x, y and z"),
        (cube(VALUES / HARTREE - 76.4), "total energies"),
        (cube().replace("\n13 ", "\n90000 "), "too large: the limit is 4,096,000"),
        ("0 1\n1 2\n", "neither a .npz archive nor a Gaussian cube"),
        ({"V": VALUES}, "named x, y and z"),
        (AXES | {"a": VALUES, "b": VALUES}, "Name it as `array`"),
        (AXES | {"V": VALUES.T}, "its x does not match its values"),
        (AXES | {"x": AXES["x"] ** 3, "V": VALUES}, "not evenly spaced"),
        (AXES | {"V": VALUES * 1j}, "real numbers"),
        (AXES | {"V": with_hole()}, "too coarse or too noisy"),
        (REGULAR | {"V": VALUES[:3]}, "at least 6 points"),
        (REGULAR | {"V": np.zeros((170,) * 3, np.int8)}, "170 x 170 x 170 is too large"),
    ],
    ids=range(13),
)
def test_refusal(tmp_path, content, message):
    path = tmp_path / "v.npz"
    if isinstance(content, str):
        path.write_text(content)
    else:
        np.savez(path, **content)
    with pytest.raises(InputError, match=message):
        read(path)
