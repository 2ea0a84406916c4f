"""Files as people save and type them mean what clean ones do, or are refused with the cause."""

import json
from pathlib import Path

import jsonschema
import pytest
import yaml

from hpcpimc import InputError
from hpcpimc.reader.schema import json_schema
from tests.systems import JOBS, read_request

CLEAN = """\
system:
  particles:
    - species: He4
      count: 2
      statistics: bose
  pair_potential: aziz-1979
  box: {density: 0.001 Å^-3}  # à 1 K
temperatures: [0.5, 1.5]
path: {action: chin}
run: {sweeps: 100000, seed: 10, walltime: 30min}
"""
ATOMS = [[0, 0, 0.001], [0.5, 0, -3.5]]


@pytest.fixture
def read(tmp_path):
    def read(text, *assignments, encoding="utf-8"):
        (tmp_path / "job.yaml").write_bytes(text.encode(encoding))
        return read_request(tmp_path / "job.yaml", assignments)

    return read


@pytest.fixture
def start(read, tmp_path):
    def start(text):
        (tmp_path / "start.xyz").write_text(text)
        return read(CLEAN, "system.start=start.xyz").start.tolist()

    return start


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
def test_encodings(read, encoding):
    assert read(CLEAN.replace("\n", "\r\n"), encoding=encoding).job == read(CLEAN).job


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("\n", "\r"),
        ("  ", "\t"),
        (": ", ":\t"),
        (": ", ":\N{NO-BREAK SPACE}"),
        ("system", "System"),
        ("count", "COUNT"),
        ("chin", "Chin"),
        ("aziz-1979", "Aziz 1979"),
        ("aziz-1979", "“aziz_1979”"),
        *(("He4", name) for name in ("He-4", "He\N{EN DASH}4", "4He", "⁴He", "helium-4")),
        *(("bose", name) for name in ("boson", "Bosons")),
        *((" Å^-3", unit) for unit in ("A^-3", " Å⁻³", "/Å³", " \N{ANGSTROM SIGN}-3", " a^-3")),
        ("0.001", "1e-3"),
        *(("[0.5, 1.5]", each) for each in ("[1.5,0.5]", "[500 mk, 1.5k]", "[5E-1 Kelvin, 1.5]")),
        *(("100000", count) for count in ("1e5", "100_000", "100000.0")),
        ("seed: 10", "seed: 010"),
        *(("30min", time) for time in ("30:00", "0:30:00", "0-00:30", "0.5 H")),
    ],
)
def test_spellings(read, old, new):
    assert read(CLEAN.replace(old, new)).job == read(CLEAN).job


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.5, 1.5]", "[1,5, 2,5]", "line 8: '1,5' may be one number or two"),
        ("[0.5, 1.5]", "[1,05]", "line 8: '1,05' may be one number or two"),
        ("[0.5, 1.5]", "{from: 1,5, to: 3, count: 4}", "'1,5' may be one number or two"),
        ("100000", "100,000", "line 10: '100,000' may be one number or two"),
        ("[0.5, 1.5]", "[1,5 K]", "'1,5 K' may be one number or two"),
        ("100000", "100.000", "100.000 is ambiguous"),
        ("30min", "1h -30min", "expected a duration"),
        ("0.5,", "1 au,", "'au' is ambiguous"),
        ("He4", "He\n      mass: 4", "Write He4 or He3"),
        ("0.5,", "10³,", "expected a finite number"),
        ("0.5,", ".inf,", "expected a finite number"),
        ("0.5,", "NaN,", "expected a finite number"),
        ("0.5,", "1e308 eV,", "too large|finite"),
        ("0.5,", "1500 mK,", "1.5 is given twice"),
        ("Å^-3", "Å^-2", "not a unit of density in 3D"),
        ("path:", "Run: {}\npath:", "line 11: run: this key is given twice"),
        ("path:", "[a]: 1\npath:", "line 9: a key must be a single word"),
        ("[0.5, 1.5]", "[" * 2000, "too deeply nested"),
        ("path:", "#" * 2**20 + "\npath:", "larger than 1 MB"),
        ("100000", "1" * 10_000, "expected a finite number"),
    ],
    ids=lambda each: each[:20],
)
def test_what_is_ambiguous_or_too_large_is_refused(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


def test_one_stray_byte_leaves_the_rest_alone(read, tmp_path):
    (tmp_path / "mixed.yaml").write_bytes(b"# caf\xe9\n" + CLEAN.encode())
    assert read_request(tmp_path / "mixed.yaml").job == read(CLEAN).job


def test_a_tight_list_may_wrap(read):
    assert read(CLEAN.replace("[0.5, 1.5]", "[1,2,\n  3]")).job.temperatures == (1, 2, 3)


def test_aliases_cannot_blow_up(read):
    levels = "".join(f"k{n + 1}: &k{n + 1} [{f'*k{n}, ' * 9}]\n" for n in range(12))
    with pytest.raises(InputError, match="each use of an alias"):
        read("k0: &k0 [1]\n" + levels)


def test_paths_with_spaces_accents_and_a_tilde(read, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "José María"))
    (tmp_path / "José María").mkdir()
    (tmp_path / "José María/état 1.xyz").write_text("2\n\nHe 0 0 0.001\nHe 0.5 0 -3.5\n")
    request = read(CLEAN + "output: ~/résultats 2", "system.start=~/état 1.xyz", encoding="latin-1")
    assert request.start.tolist() == ATOMS
    assert request.output == tmp_path / "José María/résultats 2"


@pytest.mark.parametrize(
    "text",
    [
        "2\nbox 9 9 9\nHe 0 0 0.001\nHe 0.5 0 -3.5\n",
        "2\nHe 0 0 1.0D-3\nHe 0.5 0 -3.5",
        "# mine\n\n2\n\n\nHe\t0\t0\t0.001  # first\n\nHe\t0.5\t0\t-3.5\n\n",
        "A dimer\nname,x,y,z\nHe,0,0,0.001\nHe,0.5,0,-3.5\n",
        "2;;;\ntitle;;;\nHe;0;0;0,001\nHe;0,5;0;-3,5\n",
        "2\n\nHe 0, 0, 0.001\nHe 0.5, 0, -3.5\n",
        "0 0 0.001\n0.5 0 -3.5\n",
        "x y z mass\n0 0 0.001 4\n0.5 0 -3.5 4\n",
        "2\n# name q z y x\nHe 0 0.001 0 0\nHe 0 -3.5 0 0.5\n",
        "2 a Tinker file\n1 He 0 0 0.001 1\n2 He 0.5 0 -3.5 1\n",
        "2\n\nHe2 0 0 0.001\nHe3 0.5 0 -3.5\n",
        "2\nE = -5.8 a.u., at 3 pm; bond 6.7 bohr\nHe 0 0 0.001\nHe 0.5 0 -3.5\n",
        "2\nSCF done -8.7 (a.u.), he2_bohr.xyz in the CM frame\nHe 0 0 0.001\nHe 0.5 0 -3.5\n",
        "2\nconverted from bohr to angstrom\nHe 0 0 0.001\nHe 0.5 0 -3.5\n",
        "2\ncell{atomic_unit} positions{angstrom}\nHe 0 0 0.001\nHe 0.5 0 -3.5\n",
        '2\nLattice="9 0 0"\nHe 0 0 0.001 7 7\nHe 0.5 0 -3.5 7 7\n',
    ],
)
def test_xyz_forms(start, text):
    assert start(text) == ATOMS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title\n", "has no atoms"),
        ("3\n\nHe 0 0 0\nHe 0 0 3\nHe 0 3 0\n", "the job has 2 particles"),
        ("3\n\nHe 0 0 0\nHe 0 0 3\n", "announces 3 atoms and has 2"),
        ("2\n\nHe 0 0 0\nHe 0 0 3\n2\n\nHe 0 0 0\n", "announces 2 atoms and has 1"),
        ("2\n\nHe 0 0 0\nHe 0 3\n", "line 4: 'He 0 3' is not an atom"),
        ("2\n\nHe 0 0 O\nHe 0 0 3\n", "line 3: 'He 0 0 O' is not an atom"),
        ("2\n\nHe 0 0 0\nHe 0 0 nan\n", "line 4: .* is not an atom"),
        ("2\n\n2 0 0 0\n2 0 3\n", "line 4: .* has 3 columns"),
        ("2\n\n1 2 0 0 0\n2 2 0 0 3\n", "line 3: .* is ambiguous"),
        ("2\n\nHe 2.0 0.5 0 0\nHe 2.0 0.5 0 3\n", "line 3: .* is ambiguous"),
        ("0.5 0 0 4\n0.5 0 3 4\n", "line 1: .* is ambiguous"),
        ("2\n\nHe 4.0026 0.5 0 0\nHe 4.0026 0.5 0 3\n", "line 3: .* is ambiguous"),
        ("2\nProperties=species:S:1:pos:R:3\nHe 4 0 0 0\nHe 4 0 0 3\n", "all 5 columns"),
        ("1 HE 2.00 0.5 0 0\n2 HE 2.00 0.5 0 3\n", "line 1: .* is ambiguous"),
        ("2\nin bohr or in nm\nHe 0 0 0\nHe 0 0 9\n", "names both bohr and nm"),
        ("2\n\nHe 0 0 0\nNe 0 0 3\n", "has 1 He, 1 Ne, but the job has 2 He4"),
        ("2\nbox 9 9 9\nHe 0 0 3\n", "line 2: .* may be the title or an atom"),
        ("2\nHe 9 9 9\nHe 0 0 3\nHe 0 0 0\n", "line 2: .* may be the title or an atom"),
        ("2\n\nHe,0,0,0,0,0,0\nHe,0,5,0,0,3,5\n", "may have decimal commas"),
        ("2\n\nHe 0 0 0\nHe 0 0 0.3\n", "atoms 1 and 2 overlap"),
    ],
)
def test_a_bad_start_is_refused(start, text, message):
    with pytest.raises(InputError, match=message):
        start(text)


def test_a_start_outside_the_confinement_is_refused(read, tmp_path):
    (tmp_path / "start.xyz").write_text("2\n\nHe 0 0 0\nHe 0 0 300\n")
    with pytest.raises(InputError, match="outside the confinement"):
        read(CLEAN, "system.start=start.xyz", "system.box=none")


PUBLISHED = json.loads((Path(__file__).parents[2] / "docs/job.schema.json").read_text())


def test_the_published_schema_has_the_present_keys():
    def keys(schema):
        sections = {"": schema, **schema["$defs"]}
        return {name: list(section["properties"]) for name, section in sections.items()}

    assert keys(PUBLISHED) == keys(json_schema()), "run: hpcpimc schema > docs/job.schema.json"


@pytest.mark.parametrize("schema", [PUBLISHED, json_schema()], ids=["published", "present"])
def test_the_schema_passes_jobs_and_catches_slips(schema):
    jsonschema.Draft202012Validator.check_schema(schema)
    editor = jsonschema.Draft202012Validator(schema)
    for text in [CLEAN, *(path.read_text() for path in JOBS.glob("*.yaml"))]:
        editor.validate(yaml.safe_load(text))
    slips = {"count": "cuont", "chin": "chni", "aziz-1979": "lennard-jones", "100000": "many"}
    for old, new in slips.items():
        assert not editor.is_valid(yaml.safe_load(CLEAN.replace(old, new))), new
