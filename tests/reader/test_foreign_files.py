"""Files in the forms that other programs write, which `inputs` holds, mean what they say."""

from pathlib import Path

import ase
import ase.io
import numpy as np
import pytest
from scipy.linalg import eigh_tridiagonal

import hpcpimc
from hpcpimc import InputError
from tests.systems import diffusion, read_request

pytestmark = pytest.mark.filterwarnings("ignore:MPI was initialized in ase")

INPUTS = Path(__file__).with_name("inputs")
CLEAN = np.loadtxt(INPUTS / "clean.dat")
TRIANGLE = [[0, 0, 0], [4, 0, 0], [0, 4, 0]]
MIXTURE = [{"species": "H2", "count": 3}, {"species": "D2", "count": 1}]


def pair(file, **keys):
    system = {
        "particles": [{"species": "He4", "count": 2}],
        "pair_potential": {"type": "table", "file": str(INPUTS / file), **keys},
        "external_potential": {"type": "harmonic", "omega": 2},
    }
    return {"system": system, "temperatures": 1}


def points(file, **keys):
    return np.array(read_request(pair(file, **keys)).job.system.pair_potentials[0, 0]["points"])


def potential(file, **keys):
    return read_request(pair(file, **keys)).job.scales.interactions[0, 0].potential


def ground_state(potential):
    """Of two He4 in the trap of `pair`, by finite differences."""
    r, step = np.linspace(1, 20, 4000, retstep=True)
    kinetic = 2 * diffusion("He4")
    diagonal = potential(r) + r**2 / kinetic + 2 * kinetic / step**2
    beside = np.full(len(r) - 1, -kinetic / step**2)
    return eigh_tridiagonal(diagonal, beside, True, "i", (0, 0))[0]


def lennard_jones(r):
    return 4 * 10.22 * ((2.556 / r) ** 12 - (2.556 / r) ** 6)


def cluster(file, particles=({"species": "He4", "count": 3},)):
    return {"system": {"particles": particles, "start": str(INPUTS / file)}, "temperatures": 1}


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("clean.dat", "energy in K (the job's unit, as none is named)"),
        ("units-in-heading.dat", "length in angstrom and energy in cm^-1"),
        ("units-in-heading.csv", "length in nm and energy in meV"),
        ("grace.xvg", "length in nm and energy in kJ/mol"),
        ("with-forces.dat", "the third is their slope"),
        ("count-first.dat", "57 points"),
        ("from-zero.dat", "without 1 row(s)"),
    ],
)
def test_tables(file, note):
    np.testing.assert_allclose(points(file), CLEAN, rtol=1e-6)
    assert note in read_request(pair(file)).folder.notes[0]


def test_a_job_may_repeat_a_heading_but_not_contradict_it():
    np.testing.assert_allclose(points("units-in-heading.dat", energy_unit="1/cm"), CLEAN, rtol=1e-6)
    with pytest.raises(InputError, match=r"energy_unit: the job says K, but .* says cm\^-1"):
        points("units-in-heading.dat", energy_unit="K")


def test_a_unit_that_is_not_known_is_never_passed_over(tmp_path):
    np.savetxt(tmp_path / "v.dat", CLEAN, header="r [A]  V [clicks]")
    with pytest.raises(InputError, match=r"energy_unit: .* with \[clicks\]"):
        points(tmp_path / "v.dat")
    np.testing.assert_allclose(points(tmp_path / "v.dat", energy_unit="K"), CLEAN)
    for heading in ("R/bohr  10^6 V/Eh", "r  V(hartree) x 10^6", "V in 1e-6 hartree"):
        np.savetxt(tmp_path / "v.dat", CLEAN, header=heading)
        with pytest.raises(InputError, match=r"energy_unit: .* with \[1"):
            points(tmp_path / "v.dat")
    for heading, warnings in {"r V(Aziz)": 1, "r V(r)": 0, "computed in hartree": 1}.items():
        np.savetxt(tmp_path / "v.dat", CLEAN, header=heading)
        assert len(read_request(pair(tmp_path / "v.dat")).folder.warnings) == warnings


def test_total_energies():
    with pytest.raises(InputError, match=r"level off at -5.80744.*`shift: auto`"):
        points("total-energies.dat")
    level = np.loadtxt(INPUTS / "total-energies.dat")[-1, 1] - CLEAN[-1, 1] / 315775.02
    for shift in ("auto", level, f"{level} hartree"):
        found = points("total-energies.dat", shift=shift)
        np.testing.assert_allclose(found, CLEAN, rtol=1e-6, atol=1e-4)


def test_a_table_that_does_not_level_off_has_no_automatic_shift(tmp_path):
    np.savetxt(tmp_path / "short.dat", CLEAN[CLEAN[:, 0] < 4.1])
    with pytest.raises(InputError, match="do not level off"):
        points(tmp_path / "short.dat", shift="auto")


def test_a_table_is_refused_only_if_its_range_could_matter(tmp_path):
    exact, refused = ground_state(lennard_jones), []
    given = potential("lennard-jones-from-0.7-sigma.dat")
    assert ground_state(given) == pytest.approx(exact, abs=1e-3)
    for first in (1.9, 2.0, 2.1, 2.2, 2.3, 2.4):
        r = np.arange(first, 9, 0.05)
        np.savetxt(tmp_path / "v.dat", np.c_[r, lennard_jones(r)])
        try:
            assert ground_state(potential(tmp_path / "v.dat")) == pytest.approx(exact, abs=1e-3)
        except InputError as error:
            assert "pairs come closer" in str(error)
            refused.append(first)
    assert refused[-1] == 2.4


@pytest.mark.parametrize("core", ["huge", "placeholder", "zeros", "cap"])
def test_a_wild_core_does_not_ring_into_the_well(tmp_path, core):
    r = np.arange(0.01, 12, 0.1)
    values = lennard_jones(r)
    if core == "placeholder":
        r, values = np.r_[0, r[r > 1.5]], np.r_[1e30, values[r > 1.5]]
    values = np.minimum(values, 1e9) if core == "cap" else values
    values[:3] *= core != "zeros"
    np.savetxt(tmp_path / "v.dat", np.c_[r, values])
    found = ground_state(potential(tmp_path / "v.dat"))
    assert found == pytest.approx(ground_state(lennard_jones), abs=2e-3)


@pytest.mark.parametrize("name", ["masses-first", "index-first", "in-bohr", "trajectory"])
def test_positions(name):
    request = read_request(cluster(f"{name}.xyz"))
    np.testing.assert_allclose(request.start, TRIANGLE, atol=1e-6)
    assert ("last of 2 frames" in request.folder.notes[0]) == (name == "trajectory")


@pytest.mark.parametrize(
    "title", ["bohr", "Units: Bohr", "coordinates in a.u.", "x/a0 y/a0 z/a0", "frame 10 bohr"]
)
def test_a_title_gives_the_unit(tmp_path, title):
    lines = (INPUTS / "in-bohr.xyz").read_text().splitlines()
    (tmp_path / "a.xyz").write_text("\n".join([lines[0], title, *lines[2:]]))
    np.testing.assert_allclose(read_request(cluster(tmp_path / "a.xyz")).start, TRIANGLE, atol=1e-6)


@pytest.mark.parametrize(
    "name", ["a.pdb", "a.gro", "POSCAR", "a.traj", "a.cif", "a.extxyz", "a.lmp"]
)
def test_structures_that_ase_writes(tmp_path, name):
    atoms = ase.Atoms("He3", TRIANGLE, cell=[30, 30, 30], pbc=True, momenta=np.ones((3, 3)))
    ase.io.write(tmp_path / name, atoms, "lammps-data" if name == "a.lmp" else None)
    np.testing.assert_allclose(read_request(cluster(tmp_path / name)).start, TRIANGLE, atol=1e-3)


@pytest.mark.parametrize(
    "names", ["D2 H2 H2 H2", "oD2 pH2 pH2 pH2", "D H H H", "D1 H1 H2 H3", "H:4.028 H:2.016 "]
)
def test_names_or_masses_put_each_species_in_its_place(tmp_path, names):
    text = (INPUTS / "dopant-first.xyz").read_text().splitlines()
    names = (names.split() + names.split()[-1:] * 2)[:4]
    if ":" in names[0]:
        text[1] = "Properties=species:S:1:masses:R:1:pos:R:3"
    text[2:] = [name.replace(":", " ") + row[2:] for name, row in zip(names, text[2:], strict=True)]
    (tmp_path / "a.xyz").write_text("\n".join(text))
    start = read_request(cluster(tmp_path / "a.xyz", MIXTURE)).start
    assert start.tolist() == [[4, 0, 0], [0, 4, 0], [0, 0, 4], [0, 0, 0]]


@pytest.mark.parametrize(
    ("names", "in_order"),
    [("HHHH", True), ("AAAB", True), ("BAAA", False), ("DDHH", False), (["Ne", *"HHH"], False)],
)
def test_names_that_do_not_tell_must_fit_the_order_of_the_job(tmp_path, names, in_order):
    rows = [f"{name} {4 * n - 6} 0 0" for n, name in enumerate(names)]
    (tmp_path / "a.xyz").write_text("\n".join(rows))
    job = cluster(tmp_path / "a.xyz", MIXTURE)
    if in_order:
        assert read_request(job).start[:, 0].tolist() == [-6, -2, 2, 6]
    else:
        with pytest.raises(InputError, match=r"a\.xyz has .*, but the job has 3 H2, 1 D2"):
            read_request(job)


def test_a_borrowed_geometry_runs_with_a_warning_and_resumes_without_its_file(tmp_path, capsys):
    (tmp_path / "a.xyz").write_text("2\n\nAr 0 0 0\nAr 0 0 4\n")
    job = cluster(tmp_path / "a.xyz", [{"species": "He4", "count": 2}])
    job |= {"path": {"action": "primitive", "slices": 4}, "run": {"equilibration": 0, "sweeps": 2}}
    hpcpimc.run(job, tmp_path / "run")
    assert "has 2 Ar, but the job has 2 He4" in capsys.readouterr().err
    assert "2 atoms, in angstrom" in (tmp_path / "run/run.log").read_text()
    (tmp_path / "a.xyz").unlink()
    job["run"]["sweeps"] = 3
    assert hpcpimc.run(job, tmp_path / "run").sweeps == 3
    with pytest.raises(InputError, match="there is no file"):
        hpcpimc.run(job, tmp_path / "new")


@pytest.mark.slow
def test_the_commands_say_what_they_understood(shell):
    """ASE would use MPI itself, which `check` never starts, and of which only rank 0 reads."""
    ase.io.write(shell.folder / "a.traj", ase.Atoms("He3", TRIANGLE))
    brief = {"path": {"action": "primitive", "slices": 4}, "run": {"equilibration": 0, "sweeps": 1}}
    shell.write(cluster(shell.folder / "a.traj") | brief)
    note = "a.traj: 3 atoms, in angstrom, read by ASE as traj"
    assert note in shell("check", "job.yaml")[0] and note in shell("job.yaml", ranks=2)[1]


def test_merge_keys(tmp_path):
    groups = read_request(INPUTS / "merge-key.yaml").job.system.particles
    assert [(each.species, each.count) for each in groups] == [("H2", 3), ("D2", 3)]
    text = "system: {particles: {<<: [{count: 2}, {Count: 5, species: H2}]}}\ntemperatures: 2\n"
    (tmp_path / "a.yaml").write_text(text)
    assert read_request(tmp_path / "a.yaml").job.system.count == 2
    (tmp_path / "a.yaml").write_text(text + "run: &loop {<<: *loop}")
    with pytest.raises(InputError, match="line 3: << takes"):
        read_request(tmp_path / "a.yaml")
