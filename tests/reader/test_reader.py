"""What job files mean, and how mistakes in them are reported."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hpcpimc import InputError
from hpcpimc.observables import CURVES
from hpcpimc.observables.measurements import Measurements
from hpcpimc.reader import quantities
from hpcpimc.reader.requests import read_requests, stored_job
from tests.systems import read_request

MINIMAL = "system:\n  particles: [{species: He4, count: 2}]\ntemperatures: 1.0\n"
EXAMPLES = sorted((Path(__file__).parents[2] / "jobs").glob("*.yaml"))


@pytest.fixture
def read(tmp_path):
    def read(text=MINIMAL, *assignments, encoding="utf-8"):
        (tmp_path / "job.yaml").write_text(text, encoding=encoding)
        return read_request(tmp_path / "job.yaml", assignments)

    return read


def test_defaults(read):
    request = read()
    job = request.job
    assert request.output == Path("job")
    assert job.system.pair_potentials == {(0, 0): {"type": "aziz-1995"}}
    assert (job.system.confinement.strength, job.system.confinement.power) == (10.956, 20)
    assert job.sampling.moves == ("shift", "staging", "worm")
    assert (job.path.action, job.path.slices, job.path.layers) == ("pair-product", 87, 87)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_resolved_job_reads_back_unchanged(path):
    job = replace(read_requests(path)[-1].job, task=None)
    assert stored_job(job.to_dict(with_tables=True)) == job


def test_every_curve_has_an_estimator(read):
    rotor = "system.particles=[{species: He4, count: 3}, {species: CO, count: 1}]"
    words = [each.word for each in CURVES if each.word not in ("", "profile")]
    jobs = [(rotor, f"measure={words}"), ("system.external_potential=graphene", "measure=profile")]
    curves = (Measurements(read(MINIMAL, *keys).job).columns["curves"] for keys in jobs)
    stored = {name.partition(".")[0] for names in curves for name in names}
    assert stored == {each.name for each in CURVES if each.word}


@pytest.mark.parametrize(
    ("assignment", "value", "expected"),
    [
        ("temperatures=500 mK", lambda job: job.temperatures, (0.5,)),
        ("temperatures=[2, 1e0]", lambda job: job.temperatures, (1, 2)),
        ("temperatures={from: 1, to: 4, count: 3}", lambda job: job.temperatures, (1, 2, 4)),
        ("temperatures=2.9meV", lambda job: job.temperatures, (33.6531,)),
        ("temperatures=24 cm^-1", lambda job: job.temperatures, (34.53065,)),
        ("system.confinement.radius=5.6 bohr", lambda job: job.system.confinement.radius, 2.963392),
        ("system.confinement.radius=0.9 nm", lambda job: job.system.confinement.radius, 9),
        ("system.confinement.radius=9 A", lambda job: job.system.confinement.radius, 9),
        ("system.confinement.radius=9Å", lambda job: job.system.confinement.radius, 9),
        ("system.particles.0.species=he-4", lambda job: job.system.particles[0].mass, 4.002602),
        ("temperatures.0=2", lambda job: job.temperatures, (2,)),
        ("system.confinement=", lambda job: job.system.confinement.power, 20),
        ("system.confinement=none", lambda job: job.system.confinement, None),
        ("path.time_step=0.01", lambda job: job.path.slices, 100),
        ("path.time_step=0.03 1/K", lambda job: job.path.slices, 34),
        ("run.sweeps=1e5", lambda job: job.run.sweeps, 100_000),
        ("run.sweeps=20_000", lambda job: job.run.sweeps, 20_000),
        ("run.seed=010", lambda job: job.run.seed, 10),
        ("run.walltime=4:00:00", lambda job: job.run.walltime, 14_400),
    ],
)
def test_values_as_people_write_them(read, assignment, value, expected):
    assert value(read(MINIMAL, assignment).job) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("20s", 20),
        ("90min", 5400),
        ("1h 30min", 5400),
        ("2 hours", 7200),
        ("0.5s", 0.5),
        ("30:00", 1800),
        ("04:00:00", 14_400),
        ("1-12:00:00", 129_600),
        ("1-12", 129_600),
    ],
)
def test_durations(text, seconds):
    assert quantities.duration(text) == seconds


def test_a_dict_may_hold_numpy_values():
    particles = [{"species": "H2", "count": np.int64(3)}]
    job = read_request({"system": {"particles": particles}, "temperatures": np.arange(1.0, 3)}).job
    assert (job.system.count, job.temperatures) == (3, (1, 2))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("temperatures", "temperature", r"line 3: temperature: unknown key.*'temperatures'"),
        ("count", "cuont", r"line 2: system.particles.0.cuont: unknown key.*'count'"),
        ("1.0", "1.0\nsweeps: 5", r"line 4: sweeps: unknown key. It belongs under 'run'"),
        ("1.0", "-1.0", r"line 3: temperatures: must be positive.*mean 1.0"),
        ("1.0", "\n  - 1\n  - -2", r"line 5: temperatures.1: must be positive"),
        ("1.0", "{from: 1, to: 0, count: 3}", r"line 3: temperatures.to: must be positive"),
        ("1.0", "[1, 1]", "given twice"),
        ("1.0", ".nan", "finite number"),
        ("1.0", "1,5", "decimal point"),
        ("1.0", "3 nm", "'nm' is not a unit of energy"),
        ("1.0", "3 blips", "'blips' is not a usable unit"),
        ("temperatures: 1.0", "", "temperatures: this key is missing"),
        ("1.0", "1.0\ntemperatures: 2", "line 4: temperatures: this key is given twice"),
        ("}]", "}]\n\tdimensions: 3", "line 3: it is indented with a tab, and line 2 with spaces"),
        ("count: 2", "count: 2.5", "whole number"),
        ("count: 2", "count: true", "finite number"),
        ("He4", "Xe", "species: 'Xe' is not known.*mass"),
        ("He4", "Xe, mass: 131", "confinement: without a pair potential"),
        ("}]", "}]\n  pair_potential: aziz-1978", r"line 3: system.pair_potential: .*'aziz-19"),
        ("}]", "}]\n  pair_potential: lennard-jones", "epsilon: this key is missing"),
        ("}]", "}]\n  start: gone.xyz", r"line 3: system.start: there is no file .*gone.xyz"),
        ("}]", "}]\n  confinement: {radius: 1}", "line 3: .*radius: 2 particles cannot fit"),
        ("system", "units: reduced\nsystem", "He4 is defined in kelvin"),
        ("1.0", "1.0\npath: {slices: 8, time_step: 0.1}", "either slices or time_step"),
        ("1.0", "1.0\npath: {action: primitive, t0: 0.1}", "has no t0"),
        ("1.0", "1.0\nsampling: {moves: [staging]}", "only the worm exchanges identical"),
        ("1.0", "1.0\nsampling: {moves: [worm]}", "Add one of .*staging"),
        ("1.0", "1.0\nsampling: {tempering: maybe}", "true or false"),
        ("1.0", "1.0\nrun: {walltime: 30}", "expected a duration"),
        ("1.0", "1.0\nrun: {walltime: 30ms}", "expected a duration"),
        ("1.0", "1.0\nmeasure: [densty]", "Did you mean 'density'"),
        ("1.0", "1e-9", "beads. Raise the lowest temperature"),
        ("1.0", "&a [*a]", "too deeply nested"),
        (MINIMAL, "", "holds no keys"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_fix(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(MINIMAL.replace(old, new))


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("run.sweep=5", "--set run.sweep=5: run.sweep: unknown key"),
        ("run.sweeps", "KEY.PATH=VALUE"),
        ("system.particles.1.count=3", "index from 0 to 0"),
    ],
)
def test_a_mistake_in_set_is_named(read, assignment, message):
    with pytest.raises(InputError, match=message):
        read(MINIMAL, assignment)
