import numpy as np
import pytest

from hpcpimc.errors import InputError
from hpcpimc.reader.files.table import read_table

POINTS = [(1.0, 2500.5), (1.5, 12.25), (2.0, -3.0), (2.5, -1.5), (3.0, -0.25), (3.5, -0.001)]


def rows(form="{} {}", points=POINTS):
    return "".join(form.format(*point) + "\n" for point in points)


def section(keyword="HE", heading="N 6", points=POINTS):
    numbered = [(index, *point) for index, point in enumerate(points, 1)]
    return f"{keyword} (a remark)\n{heading}\n\n{rows('{} {} {} 0.0', numbered)}\n"


@pytest.fixture
def read(tmp_path):
    def read(text, keyword=None, encoding="utf-8", columns=()):
        path = tmp_path / "potential.dat"
        path.write_bytes(text.encode(encoding))
        return read_table(path, keyword, columns)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "4He, after Aziz 1979\nN 6\n\nr (A)  V (K)\n" + rows("  {}\t{}  # remark\n"),
        "r,V\n" + rows("{},{}") + ",\n",
        rows("{}, {},").replace("\n", "\r"),
        rows('"{}","{}"').replace(".", ","),
        rows(";{};{};").replace(".", ",").replace("\n", "\r\n"),
        rows("{}\t{}").replace(".", ","),
        rows("{:.6E} {:+.6E}").replace("E", "D"),
        rows().replace("-", "\N{MINUS SIGN}"),
        rows(points=POINTS[::-1]),
        rows(points=POINTS[::-1]) + "0.5 ******\n0 NaN\n",
        "A title\n6\nr V\n" + rows() + "END\n",
        "r,V,remark\n" + rows("{},{},checked"),
        "V(K) r(A)\n" + rows("{1} {0}"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_two_columns(read, text, encoding):
    table = read(text, encoding=encoding)
    np.testing.assert_array_equal(table.points, POINTS)
    assert not table.lammps


@pytest.mark.parametrize(
    ("heading", "length", "energy"),
    [
        ("R/bohr E/hartree", "bohr", "hartree"),
        ("# r [nm]   E [meV]", "nm", "meV"),
        ("R(Å) V(cm-1)", "angstrom", "cm^-1"),
        ("r_nm V_kJ_mol", "nm", "kJ/mol"),
        ("r_ang;energy_kcal_per_mol", "angstrom", "kcal/mol"),
        ("# r / pm   V / kJ mol^-1", "pm", "kJ/mol"),
        ("# R/a0 V(R)/cm^{-1}", "bohr", "cm^-1"),
        ("R/A V/cm⁻¹", "angstrom", "cm^-1"),
        ("r (A) V (1/cm)", "angstrom", "cm^-1"),
        ("R (a.u.)  E (a.u.)", "bohr", "hartree"),
        ("R[bohr] E_int[mEh]", "bohr", "millihartree"),
        ("R (bohr), CCSD(T) (µEh)", "bohr", "microhartree"),
        ("# r/A  V/k_B (K)", "angstrom", "K"),
        ("# 1:r(nm) 2:U(eV)", "nm", "eV"),
        (r"$r$ (\AA) ; $V$ ($\mathrm{cm}^{-1}$)", "angstrom", "cm^-1"),
        ("r V\n(bohr) (Ry)", "bohr", "rydberg"),
        ("# bohr  hartree", "bohr", "hartree"),
        ("# units: nm, kJ/mol\n# r V", "nm", "kJ/mol"),
        ("# Distances are in Bohr, and energies in wavenumbers.", "bohr", "cm^-1"),
        ("# all in atomic units", "bohr", "hartree"),
        ("# length_unit = nm\n# energy_unit = eV", "nm", "eV"),
        ("# r/sigma V/epsilon", "sigma", "epsilon"),
        ("# r (A)  V (GHz)", "angstrom", "planck_constant*GHz"),
        ("# computed in hartree and converted to K", None, "K"),
        ("# r in A, V in K (the original is in hartree)", "angstrom", "K"),
        (
            "# Hartree-Fock dispersion, in J. Chem. Phys. 70, at the Niels Bohr Institute",
            None,
            None,
        ),
        ("# depth 10.8 K at 2.97 A; C6 (a.u.) = 1.46; eps/k = 10.8; r_m = 2.97", None, None),
        ("# Lennard-Jones in a trap, epsilon = 0.88 meV, sigma = 0.26 nm\nr V(r)", None, None),
        ("# He2 potential in atomic units", "bohr", "hartree"),
        ("# R(bohr) V(cm-1)\n# 0.5 9000.0", "bohr", "cm^-1"),
        ("# R and V in A.U.", "bohr", "hartree"),
        ("# He2 potential [bohr, K]", "bohr", "K"),
        ("# units: bohr/hartree", "bohr", "hartree"),
        ("# V(r) in K, r in angstrom", "angstrom", "K"),
        ("r [nm],E [Me V]", "nm", "meV"),
        ("r.bohr,V.meV", "bohr", "meV"),
        ("# C6 = 1.461 (a.u.)\n# De (cm-1) 7.62\n# Re = 5.6 (bohr)", None, None),
        ("# r V\n# r_m(bohr)  E_min(cm-1)\n# 5.6 -7.6", None, None),
        ("# V = epsilon * ((rm/r)^12 - 2 (rm/r)^6), originally in hartree", None, None),
        ("# multiply by 0.695 to convert to cm-1", None, None),
        ("# forces in eV/A, at T in mK", None, None),
    ],
)
def test_units_in_headings_and_comments(read, heading, length, energy):
    stated = read(f"{heading}\n{rows()}").units
    assert stated == {"length": [length] * bool(length), "energy": [energy] * bool(energy)}


@pytest.mark.parametrize("columns", [(2, 4), ("R", "e_cc"), ("r (nm)", "E_CC / meV")])
def test_columns_bring_their_own_units(read, columns):
    text = "point  R (nm)  E_HF (K)  E_CC / meV  note\n" + rows("p {} 7 {} n/a")
    table = read(text, columns=columns)
    np.testing.assert_array_equal(table.points, POINTS)
    assert table.units == {"length": ["nm"], "energy": ["meV"]}


@pytest.mark.parametrize(
    ("columns", "message"),
    [((1, 4), "none of the 3"), (("r", "U"), "headed r, V/K"), (("r", "V"), "several")],
)
def test_columns_that_name_no_one_column(read, columns, message):
    with pytest.raises(InputError, match=message):
        read("r V/K V/eV\n" + rows("{} {} 0"), columns=columns)


def test_lammps_sections(read):
    text = "# DATE: 2024-01-01 UNITS: metal\n" + section("A")
    text += section("B", "N 6 R 2 7 FPRIME 0 0") + section("C", "RSQ 1 4 N 6")
    table = read(text, "A")
    np.testing.assert_array_equal(table.points, POINTS)
    assert (table.units, table.lammps) == ({"length": ["angstrom"], "energy": ["eV"]}, True)
    np.testing.assert_allclose(read(text, "B").points[:, 0], [2, 3, 4, 5, 6, 7])
    np.testing.assert_allclose(read(text, "C").points[:, 0] ** 2, [1, 4, 7, 10, 13, 16])
    assert read(section("A")).units == {"length": [], "energy": []}
    for keyword in (None, "D"):
        with pytest.raises(InputError, match="one of A, B, C"):
            read(text, keyword)


@pytest.mark.parametrize(
    ("text", "keyword", "message"),
    [
        ("r V\n", None, "no rows"),
        (rows(points=POINTS[:5]), None, "has 5 points"),
        (rows("{} {} 0.0"), None, "line 1.*3 columns"),
        (rows("{},{}").replace(".", ","), None, "4 columns"),
        (rows("{0}"), None, "line 1.*two numbers"),
        (rows() + "4 inf\n", None, "line 7.*finite"),
        ("0.5 nan\n" + rows(points=POINTS[2:]), None, "line 1.*finite"),
        ("7\n" + rows(), None, "line 1.*a count, but 6 rows follow"),
        (rows() + "&\n" + rows(), None, "line 7.*second set"),
        ("i r V\n" + rows("1 {} {}"), None, r"`columns: \[2, 3\]`"),
        (rows().replace("-3.0", "-3.0 1"), None, "line 3.*3 columns, and line 1 has 2"),
        ("0.5O 9e9\n" + rows(), None, "line 1.*finite"),
        ("r,V\nn/a,9e9\n" + rows("{},{}"), None, "line 2.*damaged row"),
        (rows().replace("2.0", "#DIV/0!"), None, "line 3.*two numbers"),
        ("0,1\n" + rows("{},{}"), None, "names of columns"),
        (rows().replace("-3.0", "NaN"), None, "line 3.*finite"),
        (rows().replace("2.0 -3.0", "see below"), None, "line 3.*two numbers"),
        (rows().replace(" -3.0", "").replace(".", ","), None, "line 3.*two numbers"),
        (rows().replace("2500.5", "2,500"), None, "line 1.*comma in a number"),
        (rows("{} 2,500", [(r,) for r in range(6)]), None, "2.500 or 2500"),
        (rows().replace("2.0", "1.5"), None, "line 3.*repeats"),
        (rows().replace("2.0", "1.2"), None, "line 3.*out of order"),
        (rows(), "HE", "not a LAMMPS table"),
        (section(heading="N 7"), None, "line 2.*followed by 6 rows"),
        (section(heading="N 5"), None, "line 2.*followed by 6 rows"),
        (section(heading="N 6 BITMAP 1 3.5"), None, "BITMAP table"),
        (section(heading="N 6 FP 0 0 EQ 1"), None, "not that of a pair table"),
        (section(heading="N 6 R 3 1"), None, "ascending distances"),
        (section().replace("12.25 0.0", "12.25"), None, "line 5.*LAMMPS row"),
        (section().replace("\n3 2.0", "\n4 2.0"), None, "line 6.*follows row 2"),
        (section() + section(), "HE", "repeats the keyword"),
        (section().partition("\n")[2], None, "keyword of its section"),
    ],
)
def test_refusal(read, text, keyword, message):
    with pytest.raises(InputError, match=rf"potential\.dat.*{message}"):
        read(text, keyword)
