"""Settings that the program finds: the length of a run, its time step, and its ladder."""

import numpy as np
import pytest

import hpcpimc
from hpcpimc.launch.run_clock import RunClock
from tests.exact import one_particle, trapped_gas
from tests.systems import (
    ANHARMONIC,
    DEVIATIONS,
    assert_agrees,
    discretised,
    ideal_gas,
    numbers,
    on_line,
)


def aimed(error, sweeps=10**6):
    run = {"equilibration": 300, "sweeps": sweeps, "seed": 1, "target_error": {"energy": error}}
    return ideal_gas(run=run)


@pytest.mark.slow
def test_a_run_ends_at_its_target_and_goes_on_to_a_lower_one(tmp_path):
    rough = hpcpimc.run(aimed(0.3), tmp_path)
    assert numbers(hpcpimc.run(aimed(0.3, 10**7), tmp_path)) == numbers(rough)
    fine = hpcpimc.run(aimed(0.1), tmp_path)
    assert (rough.state, fine.state, fine.warnings) == ("finished", "finished", [])
    assert rough.sweeps < fine.sweeps < 100_000
    assert numbers(fine) == numbers(hpcpimc.run(aimed(0.1)))
    exact = trapped_gas(3, 1, 1, "bose", **discretised("chin", 4))
    assert_agrees(fine.results[0].observables, exact, energy=0.1)


def test_a_target_for_each_particle_is_that_of_the_total():
    job = aimed(0.3)
    job["run"]["target_error"] = {"energy_per_particle": 0.1}
    assert numbers(hpcpimc.run(job))["results"] == numbers(hpcpimc.run(aimed(0.3)))["results"]
    job["run"]["target_error"] = {"superfluid_fraction_per_particle": 0.1}
    with pytest.raises(hpcpimc.InputError, match="does not measure"):
        hpcpimc.run(job)


def test_a_stop_does_not_move_the_end(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(RunClock, "time_is_up", lambda *_: True)
        assert hpcpimc.run(aimed(0.2), tmp_path).state == "stopped"
    assert numbers(hpcpimc.run(aimed(0.2), tmp_path)) == numbers(hpcpimc.run(aimed(0.2)))


def test_the_cap_holds_and_is_reported(tmp_path):
    hpcpimc.run(aimed(10, sweeps=900), tmp_path)
    results = hpcpimc.run(aimed(0.001, sweeps=900), tmp_path)
    assert (results.state, results.sweeps) == ("finished", 900)
    assert any("before energy reliably reached its target" in each for each in results.warnings)


@pytest.mark.slow
def test_the_time_step_is_refined_until_its_bias_is_small(tmp_path):
    path = {"action": "primitive", "slices": 24, "time_step": "auto", "tolerance": 0.015}
    job = on_line(ANHARMONIC, 0.1, 10**6, path=path)
    scan = hpcpimc.run(job, tmp_path)
    (limit,) = scan.extrapolations
    assert scan.state == hpcpimc.load(tmp_path).state == "finished"
    assert limit.order == 2
    assert 3 < len(limit.slices) < 7  # with 48 slices, the bias is 0.024

    def exact(**path):
        return one_particle(lambda x: x**2 / 2 + x**4, 0.1, extent=5, points=150, **path)

    assert_agrees(limit.observables, exact(), energy=0.015)
    bias = exact(action="primitive", slices=limit.slices[-1]).energy - exact().energy
    assert abs(bias) < 0.015
    assert limit.bias["energy"].error < 0.005
    assert abs(limit.bias["energy"].mean - bias) < DEVIATIONS * limit.bias["energy"].error


@pytest.mark.slow
def test_a_scan_over_slices_is_extrapolated_for_each_other_value():
    job = ideal_gas(statistics="boltzmann", temperatures=0.5, run={"sweeps": 8000, "seed": 1})
    job["path"] = {"action": "primitive"}
    job["scan"] = {"system.particles.0.count": [10, 20], "path.slices": [3, 4, 8]}
    limits = hpcpimc.run(job).extrapolations
    assert [each.slices for each in limits] == [[3, 4, 8]] * 2
    for limit in limits:
        exact = trapped_gas(limit.parameters["system.particles.0.count"], 1, 0.5, "boltzmann")
        assert_agrees(limit.observables, exact, energy=0.15)


def log_partition_function(count, temperature):
    """Of bosons in a trap with omega = 1, by the recursion over cycles."""
    single = [None] + [(2 * np.sinh(k / (2 * temperature))) ** -3 for k in range(1, count + 1)]
    z = [1]
    for n in range(1, count + 1):
        z.append(sum(single[k] * z[n - k] for k in range(1, n + 1)) / n)
    return np.log(z[-1])


def assert_free_energies(results, count, largest_error):
    curve = results.versus_temperature("free_energy")
    exact = np.array([-log_partition_function(count, each) for each in curve.x])
    assert curve.mean[0] == curve.error[0] == 0
    assert np.all(curve.error < largest_error)
    assert np.all(np.abs(curve.mean - (exact - exact[0])) <= DEVIATIONS * curve.error)


@pytest.mark.slow
def test_a_ladder_is_placed_evenly_and_kept_and_gives_free_energies(tmp_path):
    run = {"equilibration": 500, "sweeps": 6000, "seed": 1}
    job = ideal_gas(8, temperatures={"from": 0.5, "to": 3, "count": "auto"}, run=run)
    results = hpcpimc.run(job, tmp_path)
    passed = np.array([each.swap_acceptance for each in results.results[:-1]])
    assert results.temperatures[[0, -1]].tolist() == [0.5, 3]
    assert np.all((passed > 0.1) & (passed < 0.6)), passed  # each is uncertain by 0.05
    assert_free_energies(results, 8, largest_error=0.2)

    run["sweeps"] += 20
    assert hpcpimc.run(job, tmp_path).job["temperatures"] == results.job["temperatures"]
    job["temperatures"]["to"] = 4
    with pytest.raises(hpcpimc.InputError, match="holds a different job: temperatures"):
        hpcpimc.run(job, tmp_path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"run": {"target_error": {"pressure": 1}}}, "does not measure 'pressure'"),
        ({"run": {"target_error": {"enrgy": 1}}}, "Did you mean 'energy'"),
        ({"run": {"target_error": {"energy": 0}}}, "target_error.energy: must be positive"),
        ({"run": {"target_error": 0.1}}, r"as in \{energy: 0.1\}"),
        ({"path": {"tolerance": 0.1}}, "it is for 'time_step: auto'"),
        ({"path": {"time_step": "auto", "tolerance": -1}}, "tolerance: must be positive"),
        ({"path": {"time_step": "auto"}, "scan": {"run.seed": [1, 2]}}, "a scan of its own"),
        ({"scan": {"path.time_step": ["auto"]}}, "that can be scanned"),
        ({"path": {"slices": 10**6}, "replicas": 10**6}, "GB of memory for the 1 rank"),
    ],
)
def test_refusals(keys, message, tmp_path):
    with pytest.raises(hpcpimc.InputError, match=message):
        hpcpimc.run(ideal_gas(**keys), tmp_path / "run")
    assert not (tmp_path / "run").exists()
