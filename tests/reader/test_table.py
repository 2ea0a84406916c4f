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
    def read(text, keyword=None, encoding="utf-8"):
        path = tmp_path / "potential.dat"
        path.write_bytes(text.encode(encoding))
        return read_table(path, keyword)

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
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_two_columns(read, text, encoding):
    table = read(text, encoding=encoding)
    np.testing.assert_array_equal(table.points, POINTS)
    assert (table.units, table.lammps) == (None, False)


def test_lammps_sections(read):
    text = "# DATE: 2024-01-01 UNITS: metal\n" + section("A")
    text += section("B", "N 6 R 2 7 FPRIME 0 0") + section("C", "RSQ 1 4 N 6")
    table = read(text, "A")
    np.testing.assert_array_equal(table.points, POINTS)
    assert (table.units, table.lammps) == ("metal", True)
    np.testing.assert_allclose(read(text, "B").points[:, 0], [2, 3, 4, 5, 6, 7])
    np.testing.assert_allclose(read(text, "C").points[:, 0] ** 2, [1, 4, 7, 10, 13, 16])
    assert read(section()).units is None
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
        ("0.5 inf\n" + rows(), None, "line 1.*finite"),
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
