"""Jobs written against release 0.1.0: numbers, units and text."""

import json
from pathlib import Path

import numpy as np
import pytest

import hpcpimc

from .jobs import (
    BOHR,
    CLASSICAL,
    CM,
    EV,
    HARTREE,
    KCAL,
    cases,
    jobs,
    physical,
    resolved,
)
from .user import (
    holds,
    merged,
)


def with_value(kind, value):
    """Two atoms whose weight depends on that quantity."""
    values = {"energy": 1, "length": 5, "mass": 4, kind: value}
    system = {
        "particles": [{"species": "X", "count": 2, "mass": values["mass"]}],
        "confinement": {"strength": values["energy"], "radius": values["length"], "power": 2},
    }
    return {"system": system, "temperatures": 1} | CLASSICAL


UNITS = {
    "energy": {"2 K": 2, "2k": 2, "2 kelvin": 2, "500 mK": 0.5, "2e6 uK": 2, "2e9 nK": 2}
    | {"1e-3 eV": EV / 1e3, "2.9 meV": 2.9e-3 * EV, "1e-9 MeV": EV / 1e3, "24 cm^-1": 24 * CM}
    | {"0.1 kcal/mol": KCAL / 10, "0.4184 kJ/mol": KCAL / 10}
    | {f"1e-5 {name}": 1e-5 * HARTREE for name in ("Ha", "hartree", "hartrees")},
    "length": {"5.6 bohr": 5.6 * BOHR, "0.3 nm": 3}
    | {f"12 {name}": 12 for name in ("A", "Å", "AA", "ang", "angstrom", "angstroms", "Ångström")},
    "mass": {"3 u": 3, "3 amu": 3, "3 Da": 3},
}


@cases(
    "kind, expected",
    *((with_value(k, text), k, value) for k in UNITS for text, value in UNITS[k].items()),
)
def test_units(job, kind, expected):
    with_unit, bare = (
        hpcpimc.density_matrix(each, np.eye(3)[:2], samples=2, seed=1).mean
        for each in (job, with_value(kind, expected))
    )
    assert with_unit == pytest.approx(bare, rel=1e-6, abs=0)


@jobs(
    *(
        physical(
            system={"external_potential": "none", "box": {"density": density}},
            temperatures="500 mK",
            histograms={"wavenumber": wavenumber},
        )
        for density, wavenumber in [("8 nm^-3", "20 nm^-1"), ("0.008 Å⁻³", "2 / A")]
    )
)
def test_inverse_units(job):
    expected = {"system": {"box": {"lengths": [5.0] * 3}}, "histograms": {"wavenumber": 2.0}}
    assert holds(resolved(job), expected | {"temperatures": [0.5]})


DURATIONS = {"20s": 20, "90min": 5400, "1h 30min": 5400, "2d": 172800, "30:00": 1800}
DURATIONS |= {"04:00:00": 14400, "1-12:00:00": 129600, "1hr2m3sec": 3723}
DURATIONS |= {"1 day 1 hour 1 minute 1 second": 90061, "2 hours": 7200}


@cases(
    "seconds",
    *((physical(run={"walltime": text}), value) for text, value in DURATIONS.items()),
)
@pytest.mark.slow
def test_durations(job, seconds):
    in_seconds = merged(job, {"run": {"checkpoint_every": f"{seconds}s"}})
    run = resolved(in_seconds)["run"]
    assert run["walltime"] == run["checkpoint_every"] != "none"


TYPED = """\
# Ångström
Units: Reduced
SYSTEM:
\tdimensions: 1
\tparticles: [{species: \u201cXy\u201d, count: 010}]
\texternal_potential: {Type: Polynomial, coefficients: [-1, 0, 5e-1]}
temperatures:\N{NO-BREAK SPACE}[1,5]
path: {action: Takahashi Imada, slices: 4}
run: {equilibration: 1e1, sweeps: 1_0, walltime: 4:00}
"""


@pytest.mark.parametrize(
    "encoding, newline",
    [("utf-8", "\n"), ("utf-8-sig", "\r"), ("utf-16", "\r\n"), ("utf-32", "\n"), ("cp1252", "\n")],
)
def test_a_job_as_people_type_and_save_it(encoding, newline, monkeypatch):
    text = TYPED.replace("-1", "\N{MINUS SIGN}1") if "utf" in encoding else TYPED
    Path("my jöb.yaml").write_text(text, encoding, newline=newline)
    monkeypatch.setenv("HOME", str(Path.cwd()))
    expected = {
        "system": {
            "particles": [{"species": "Xy", "count": 10}],
            "external_potential": {"coefficients": [-1, 0, 0.5]},
        },
        "temperatures": [1, 5],
        "path": {"action": "takahashi-imada"},
        "run": {"equilibration": 10, "sweeps": 10},
    }
    hpcpimc.run("~/my jöb.yaml")
    assert holds(json.loads(Path("my jöb/summary.json").read_text())["job"], expected)
