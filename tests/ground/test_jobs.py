"""What a job at zero temperature gets and is refused, and how it is stored and reported."""

import math

import h5py
import pytest

import hpcpimc
from hpcpimc.reader.requests import stored_job
from tests.systems import cluster, ideal_gas, numbers, on_line, read_request

RUN = {"equilibration": 205, "sweeps": 403, "seed": 7}


def small(**keys):
    return cluster("H2", 4, 0, path={"time_step": 0.02}, run=RUN) | keys


@pytest.mark.parametrize(
    ("job", "assignment", "message"),
    [
        (cluster("He3", 4, 0), None, "temperatures: the ground state of fermions"),
        (cluster("He4", 4, [0, 1]), None, "temperatures: 0 cannot be on a ladder"),
        (cluster("He4", 4, {"from": 0, "to": 1, "count": 3}), None, "temperatures.from"),
        (cluster("He4", 4, -1), None, "temperatures"),
        (cluster("He4", 4), "path.projection=2", "path.projection: it is for 'temperatures: 0'"),
        (cluster("He4", 4), "path.trial=none", "path.trial: it is for 'temperatures: 0'"),
        (small(), "path.action=fourier", "has no open paths"),
        (small(), "path.time_step=1", "at least 9 slices"),
        (small(), "path.trial=mcmillan", "expected auto, none"),
        (small(), "path.trial={formula: x}", "path.trial.formula"),
        (small(), "path.trial={formula: log(r - 3)}", "not finite at r ="),
        (small(), "sampling.two_states=true", "needs a temperature above 0"),
        (small(), "sampling.moves=[bisection]", "bisection needs a temperature above 0"),
        (small(), "sampling.moves=[staging, worm]", "worm needs a box or the density_matrix"),
        (small(), "measure=[superfluid_density]", "a ground state has no superfluid_density"),
        (cluster("He4", 1, 0), None, "nothing binds"),
        (ideal_gas(temperatures=0, path={}), "path.trial={formula: -r}", "there are none"),
    ],
)
def test_refusals(job, assignment, message):
    with pytest.raises(hpcpimc.InputError, match=message):
        read_request(job, [assignment] if assignment else [])


def test_defaults():
    helium, hydrogen = (read_request(cluster(name, 13, 0)).job for name in ("He4", "H2"))
    assert helium.path.projection > 2 * hydrogen.path.projection
    assert helium.rate(0) == pytest.approx(read_request(cluster("He4", 13)).job.rate(1), rel=0.02)
    assert helium.system.confinement is None and "worm" not in helium.sampling.moves
    assert (helium.system.start, hydrogen.system.start) == (None, "both")
    assert read_request(cluster("He4", 13, "0 K", path={"trial": "none"})).job.system.confinement


@pytest.mark.parametrize("trial", ["auto", "none", {"formula": "-(3 / r)^5 - r / 4"}])
def test_a_stored_job_is_the_job(trial):
    job = read_request(small(path={"trial": trial, "action": "chin"})).job
    assert job.to_dict()["temperatures"] == [0]
    assert stored_job(job.to_dict()) == job


@pytest.mark.parametrize("surrogate", [False, True])
def test_a_run_in_pieces_is_the_same_to_the_bit(tmp_path, surrogate):
    job = small(measure=["density", "density_matrix"], sampling={"surrogate": surrogate})
    hpcpimc.run(job | {"run": RUN | {"sweeps": 131}}, tmp_path / "run")
    assert numbers(hpcpimc.run(job, tmp_path / "run")) == numbers(hpcpimc.run(job))
    with h5py.File(tmp_path / "run/results.h5") as file:
        assert list(file["temperatures"]) == [0]
        assert 0 < file["trial/power"][0, 0, 0] != read_request(job).job.scales.trial.power


def test_rings_and_open_paths_start_from_each_other(tmp_path):
    earlier = None
    for index, temperature in enumerate([1, 0, 0, 1]):
        job = small(temperatures=temperature, run=RUN | {"equilibration": 20})
        job["system"]["start"] = earlier
        energy = hpcpimc.run(job, tmp_path / str(index)).results[0].observables["potential_energy"]
        assert -120 < energy.mean < -20
        earlier = str(tmp_path / str(index))


def test_a_scan_over_the_count_gives_the_chemical_potential(tmp_path):
    """On springs of this strength, E(N) = 3 (N - 1) sqrt(N) / 4."""
    job = {"units": "reduced", "temperatures": 0, "run": RUN | {"sweeps": 5000}}
    springs = {"type": "expression", "formula": "r^2 / 8"}
    job["system"] = {"particles": [{"species": "X", "count": 2}], "pair_potential": springs}
    scan = hpcpimc.run(
        job | {"scan": {"system.particles.0.count": [2, 3, 4, 6]}}, tmp_path / "scan"
    )
    found = [each.pooled.results[0].observables.get("chemical_potential") for each in scan.points]
    assert found[0] is None and found[3] is None
    for count, each in zip((3, 4), found[1:], strict=False):
        exact = 0.75 * ((count - 1) * math.sqrt(count) - (count - 2) * math.sqrt(count - 1))
        assert each.error < 0.01 and abs(each.mean - exact) < 5 * each.error
    assert scan.plot("chemical_potential-scan").axes[0].get_ylabel() == "Chemical potential"


def test_a_chemical_potential_from_unequal_time_steps_is_flagged(tmp_path):
    job = small(path={"slices": 40}, scan={"system.particles.0.count": [3, 4]})
    found = hpcpimc.run(job, tmp_path / "scan").points[1].pooled.results[0].observables
    assert "time steps differ" in found["chemical_potential"].problems


@pytest.mark.parametrize(
    ("count", "formula"), [(10, "-2 * exp(-r^2)"), (2, "10 * (1 - exp(2 - r))^2")]
)
def test_soft_and_shifted_wells_get_a_modest_projection(count, formula):
    potential = {"type": "expression", "formula": formula}
    system = {"particles": [{"species": "X", "count": count}], "pair_potential": potential}
    job = read_request({"units": "reduced", "system": system, "temperatures": 0}).job
    assert job.path.projection > 1 and job.path.slices < 1000


@pytest.mark.slow
def test_the_search_for_the_time_step_and_its_report(shell):
    path = {"time_step": "auto", "action": "primitive", "trial": "none"}
    shell.write(on_line([0, 0, 0.5], 0, 3000, path=path, measure=["density"]))
    shell("job.yaml")
    (limit,) = hpcpimc.load(shell.folder / "job").extrapolations
    energy = limit.observables["energy"]
    assert limit.temperature == 0 and abs(energy.mean - 0.5) < 5 * energy.error < 0.2
    shell("report", "job")
    assert "path integral ground state" in (shell.folder / "job/report.html").read_text()


def test_a_target_error_ends_the_run():
    run = RUN | {"sweeps": 10**6, "target_error": {"energy": 0.5}}
    results = hpcpimc.run(small(run=run))
    assert results.sweeps < 10**5 and results.results[0].observables["energy"].error <= 0.5
