"""Jobs written against release 0.1.0: particles and their surroundings."""

import math
from pathlib import Path

import numpy as np
import pytest

import hpcpimc

from .jobs import (
    CLASSICAL,
    LENNARD_JONES,
    cases,
    field,
    jobs,
    observables,
    physical,
    potential_at,
    resolved,
    several,
)
from .user import BRIEF, assert_near, holds, merged, oscillator, oscillator_energy, write_job

SPECIES = {
    ("He4", 4.002602, "bose"): ("4he", "helium4", "He-4", "4He"),
    ("He3", 3.016029, "fermi"): ("3he", "helium3"),
    ("H2", 2.01588, "bose"): ("ph2", "parah2", "parahydrogen", "pH2", "para-H2"),
    ("D2", 4.028204, "bose"): ("od2", "orthod2"),
    ("Ne", 20.1797, "boltzmann"): ("neon",),
    ("Ar", 39.948, "boltzmann"): ("argon",),
}


def every_species(choice):
    names = [(facts[0], *aliases) for facts, aliases in SPECIES.items()]
    particles = [{"species": each[choice % len(each)], "count": 1} for each in names]
    return physical(system={"particles": particles, "pair_potential": "none"})


@jobs(*map(every_species, range(6)))
@pytest.mark.slow
def test_species(job):
    expected = [dict(zip(("species", "mass", "statistics"), row, strict=True)) for row in SPECIES]
    assert holds(resolved(job)["system"]["particles"], expected)


def atoms(*names):
    particles = [{"species": name, "count": 2 // len(names)} for name in names]
    particles = [each | {"statistics": "boltzmann"} for each in particles]
    return {"system": {"particles": particles, "confinement": "none"}, "temperatures": 100}


@cases(
    "potential",
    (atoms("He4"), "aziz-1995"),
    (atoms("He3"), "aziz-1995"),
    (atoms("H2", "D2"), "silvera-goldman"),
    (atoms("Ne"), {"type": "lennard-jones", "epsilon": 35.6, "sigma": 2.749}),
    (atoms("Ar"), {"type": "lennard-jones", "epsilon": 119.8, "sigma": 3.405}),
)
def test_species_bring_their_potential(job, potential):
    named = merged(job, {"system": {"pair_potential": potential}})
    assert potential_at(job | CLASSICAL, np.eye(3)[:2] * 2.5) == pytest.approx(
        potential_at(named | CLASSICAL, np.eye(3)[:2] * 2.5)
    )


STATISTICS = {
    1: ("bose", "boson", "bosons", "bosonic", "bose-einstein"),
    -1: ("fermi", "fermion", "fermions", "fermionic", "fermi-dirac"),
    0: ("boltzmann", "boltzmannon", "boltzmannons", "distinguishable"),
}


@cases(
    "sign",
    *(
        (field("none", **several(2, word, confinement="none")), sign)
        for sign, words in STATISTICS.items()
        for word in words
    ),
)
def test_statistics(job, sign):
    expected = (1 + sign * math.exp(-1)) / 2 if sign else 1
    assert math.exp(-potential_at(job, [[0], [1]])) == pytest.approx(expected)


@jobs(oscillator(system=several(2, "fermi"), run={"sweeps": 8000}))
def test_fermions(job):
    found = observables(job)
    assert_near(found["sign"], math.exp(-1), within=0.08)
    assert_near(found["energy"], oscillator_energy(1) + 2 * oscillator_energy(0.5) + 0.5, 0.3)


MIXTURE = [{"species": "A", "count": 2, "statistics": "bose"}, {"species": "b", "count": 1}]


@jobs(
    oscillator(
        system={
            "dimensions": 2,
            "particles": [MIXTURE[0], MIXTURE[1] | {"mass": 4}],
            "pair_potential": "none",
        },
        measure=["pair_distribution", "density", "density_matrix"],
        histograms={"bins": 10},
        run={"sweeps": 4000},
    )
)
def test_a_mixture(job):
    (at,) = hpcpimc.run(job).results
    assert_near(at.observables["mean_square_radius.b"], 2 * oscillator_energy(1) / 4, within=0.08)
    names = ("kinetic_energy", "superfluid_fraction", "exchange_fraction", "condensate_fraction")
    assert {f"{name}.A" for name in names} <= set(at.observables)
    assert {"density", "density.b", "pair_distribution.A.b", "density_matrix.A"} <= set(at.curves)


@jobs(field("none", **several(2, confinement={"radius": 2, "strength": 3, "power": 4})))
def test_the_confinement(job):
    assert potential_at(job, [[5], [7]]) == pytest.approx(3 * 2 * (1 / 2) ** 4)


def cluster(confinement):
    system = {"particles": [{"species": "Ne", "count": 2}], "external_potential": "none"}
    return physical(
        system=system | {"confinement": confinement}, temperatures=8, path={"slices": 8}
    )


@jobs(cluster("auto"), cluster({"radius": "auto", "strength": "auto"}))
def test_a_free_cluster_is_confined(job):
    results = hpcpimc.run(job)
    assert min(results.job["system"]["confinement"][key] for key in ("radius", "strength")) > 1
    found = results.at(8).observables
    assert found["energy_intrinsic"].mean == pytest.approx(found["energy"].mean - 3 * 8 / 2)


def gas(box, potential="none", count=2, **changes):
    system = several(count, dimensions=3, external_potential="none", pair_potential=potential)
    return oscillator(system=system | {"box": box}, **changes)


@cases(
    "sides",
    (gas({"density": 0.002, "cutoff": "auto"}), [10, 10, 10]),
    (gas({"lengths": 10}), [10, 10, 10]),
    (gas({"lengths": [8, 10, 12.5]}), [8, 10, 12.5]),
)
def test_a_box(job, sides):
    results = hpcpimc.run(job)
    box, found = results.job["system"]["box"], results.at(1).observables
    assert box["lengths"] == pytest.approx(sides) and box["cutoff"] == pytest.approx(sides[0] / 2)
    assert_near(found["pressure"], 0.002, within=3e-4, bias=1e-9)


def cut(tail):
    box = {"lengths": 40, "cutoff": 12, "tail_correction": tail}
    return gas(box, LENNARD_JONES, 8, temperatures=30, run=BRIEF, **CLASSICAL)


@cases("without", (cut(True), cut(False)))
def test_the_tail_correction(job, without):
    added = np.subtract(*(observables(each)["potential_energy"].mean for each in (job, without)))
    beyond = -8 * 8 / 40**3 * 2 * math.pi * 40 * 3**6 / (3 * 12**3)
    assert 0.7 < added / beyond < 2  # it includes what a taper takes from inside the cutoff


@pytest.mark.parametrize(
    "text",
    [
        "2\na title\nX -40 0 0\nX 0 0 30\n",
        "# no count, and no names\n\n-40 0 0\n0 0 30\n",
        "name;x;y;z\nX;-40,0;0;0\nX;0;0;30,0\n",
        "2\n\nX,-40.1,0.0,0.0,7.5\nX,0.1,0.0,30.0,7.5\n",
    ],
    ids=["plain", "bare", "spreadsheet", "more columns"],
)
@jobs(merged(gas({"lengths": 400}, run=BRIEF), {"system": {"start": "a.xyz"}, "output": "out"}))
def test_the_start_and_the_output_lie_beside_the_job_file(job, text):
    path = write_job(job | {"temperatures": 1000, "sampling": {"moves": ["staging"]}}, "in/j.yaml")
    Path("in/a.xyz").write_text(text)
    results = hpcpimc.run(path)
    assert results.directory.samefile("in/out")
    centres = results.diagnostics.paths.beads.mean(axis=1)
    assert np.abs(centres[1] - centres[0]) == pytest.approx([40, 0, 30], abs=1)
