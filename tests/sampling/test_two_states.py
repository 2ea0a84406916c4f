"""Clusters with a solid and a liquid state: the weight between them, and what is reported."""

from dataclasses import replace

import numpy as np
import pytest

import hpcpimc
from hpcpimc.analysis.analyse import analyse
from hpcpimc.analysis.scan import load_scan
from hpcpimc.launch.run_clock import RunClock
from hpcpimc.model import packings
from hpcpimc.reader.requests import fix_seed_and_replicas
from hpcpimc.sampling import two_states
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.two_states import NODES, find_barrier
from hpcpimc.sampling.walker import Walker
from hpcpimc.storage.directory import RunDirectory
from tests import exact
from tests.systems import (
    DEVIATIONS,
    PAIRS,
    assert_agrees,
    cluster,
    cold_neon,
    diffusion,
    numbers,
    read_request,
    trapped_pair_job,
)


def codes(results):
    return [each.code for each in results.warnings]


@pytest.mark.parametrize(
    ("job", "looks"),
    [
        (cluster("H2", 23), True),
        (cluster("Ne", 13, 8), True),
        (cluster("He4", 20), False),
        (cluster("H2", 6), False),
        (cluster("H2", 23, 12), False),
        (cluster("H2", 23, sampling={"moves": ["local", "worm"]}), False),
    ],
)
def test_only_a_cluster_that_may_freeze_starts_from_both_sides(job, looks):
    job = fix_seed_and_replicas(read_request(job).job, ranks=1)
    expected = (True, "both", 2) if looks else (False, None, 1)
    assert (
        job.sampling.two_states,
        job.system.start,
        job.replicas,
    ) == expected


def test_what_cannot_have_two_states_is_refused():
    liquid = cluster("He4", 8, 2)
    liquid["system"]["box"] = {"density": 0.02}
    with pytest.raises(hpcpimc.InputError, match=r"two_states: this is for a cluster"):
        read_request(liquid | {"sampling": {"two_states": True}})
    with pytest.raises(hpcpimc.InputError, match=r"start: this is for a cluster"):
        read_request(liquid, ["system.start=solid"])
    with pytest.raises(hpcpimc.InputError, match="combined with local moves"):
        read_request(cluster("Ne", 13, sampling={"two_states": True, "moves": ["local"]}))


@pytest.mark.parametrize(
    ("count", "contacts"), [(13, 42), (19, 68), (23, 87), (26, 102), (29, 117)]
)
def test_the_solid_start_is_polyicosahedral(count, contacts):
    """Those are the neighbours in the Lennard-Jones minima. A heap has fewer, and no overlap."""
    random = np.random.default_rng(1)
    solid, heap = (
        np.linalg.norm(points[:, None] - points, axis=-1)[np.triu_indices(count, 1)]
        for points in (packings.solid(count, 3, random), packings.heap(count, 3, random))
    )
    assert np.sum(solid < 1.3) == contacts
    assert heap.min() > 0.9 and np.sum(heap < 1.3) < 0.9 * contacts


def test_the_fluidity_follows_paths_through_exchanges():
    job = cluster("H2", 12, 2, path={"action": "chin", "slices": 9}, run={"seed": 1})
    walker = Walker(Engine(fix_seed_and_replicas(read_request(job).job, ranks=1)), 1)
    walker.begin(None)
    walker.sampler.equilibrate(50)
    links = walker.paths.links()
    links[[3, 20], :3] = links[[3, 20], :3][:, [1, 2, 0]]
    positions, scales = walker.paths.positions(), walker.job.scales
    walker.sampler.place(positions, links, walker.paths.images(), 0.5)
    walker.bias.action.rebuild()
    window, counts = round(26 / scales.frequency * 2 * 27), []
    windows = -(-54 // window)
    for first in np.arange(windows) * 27 // windows:
        labels, centroids = np.arange(12), 0
        for layer in np.arange(first, first + window) % 27:
            labels, centroids = links[layer, labels], centroids + positions[layer, labels] / window
        r = np.linalg.norm(centroids[:, None] - centroids, axis=-1)[np.triu_indices(12, 1)]
        counts.append(np.sum(np.maximum(1 - ((r / scales.spacing - 1.345) / 0.27) ** 2, 0) ** 2))
    assert 0 < walker.bias.action.fluidity == pytest.approx(np.mean(counts) / 12)


def peaks(*terms):
    return sum(1e4 * share * np.exp(-0.5 * ((NODES - at) / 0.1) ** 2) for share, at in terms)


def test_a_barrier_is_filled_and_a_single_peak_is_left_alone():
    even = np.ones(len(NODES))
    assert not any(each.any() for each in find_barrier(*[peaks((1, 1.1))] * 2, even))
    seen = peaks((1, 0.6), (0.05, 1.2))
    (solid, boundary, liquid), heights = find_barrier(seen, seen, even)
    assert 0.55 < solid < 0.75 < boundary < 1.05 < liquid < 1.3
    sampled = (seen * np.exp(-heights))[(NODES > 0.59) & (NODES < 1.21)]
    assert sampled.min() > 0.15 * sampled.max() and seen[NODES == 1.0] < 0.01 * seen.max()
    assert not heights[NODES < 0.6].any()


@pytest.mark.parametrize(("rounds", "kept"), [(2, False), (7, True)])
def test_a_barrier_that_many_rounds_saw_outlasts_those_that_miss_it(rounds, kept):
    job = read_request(cold_neon(equilibration=4000)).job
    walker = Walker(Engine(fix_seed_and_replicas(job, ranks=1)), 0)
    bias, fields = walker.bias, walker.temperature_state.fields
    for index in range(18, 40):
        shape = peaks((1, 0.6), (1, 1.2)) if index < 18 + rounds else peaks((99, 0.6), (99, 0.75))
        shape += (index >= 18 + rounds) * peaks((99, 0.9), (99, 1.05), (99, 1.2))
        bias.adapt(100 * (index + 1), shape * np.exp(-fields["states/heights"]), {})
    assert fields["states/marks"].any() == fields["states/heights"].any() == kept


@pytest.mark.slow
def test_any_weight_is_divided_out(monkeypatch):
    """A steep one is forced on two molecules, for which the fluidity runs from 0 to 1/2."""
    heights = -3 * np.sin(np.pi * np.minimum(NODES / 0.5, 1)) - 3 * np.minimum(NODES, 0.5)
    marks = np.array([0.05, 0.15, 0.3])
    monkeypatch.setattr(two_states, "find_barrier", lambda *_: (marks, heights))
    run = {"equilibration": 2000, "sweeps": 70_000, "seed": 1}
    job = trapped_pair_job("H2", run=run, sampling={"two_states": True, "surrogate": False})
    results = hpcpimc.run(job)
    potential, omega, temperature = PAIRS["H2"]
    answer = exact.trapped_pair(
        exact.POTENTIALS[potential], diffusion("H2"), omega, temperature, "bose"
    )
    found = results.results[0].observables
    assert_agrees(
        found,
        answer,
        energy=0.2,
        potential_energy=0.2,
        superfluid_fraction=0.02,
        exchange_fraction=0.02,
    )
    share, solid, liquid = (
        found[n].mean for n in ("solid_fraction", "energy_solid", "energy_liquid")
    )
    assert share * solid + (1 - share) * liquid == pytest.approx(found["energy_virial"].mean)
    assert results.switches > 1000


@pytest.mark.slow
def test_a_weight_on_many_particles_agrees_with_a_plain_run(monkeypatch):
    """Ne13 has no barrier here. The weight raises the fluidity that is sampled by about 0.1."""
    job = cold_neon(sweeps=45_000) | {"temperatures": 9.5, "replicas": 1}
    monkeypatch.setattr(two_states, "find_barrier", lambda *_: (np.zeros(3), 0 * NODES))
    expected = hpcpimc.run(job).results[0].observables["fluidity"]
    marks, heights = np.array([0.45, 0.6, 0.75]), -4 * np.minimum(NODES, 1.2)
    monkeypatch.setattr(two_states, "find_barrier", lambda *_: (marks, heights))
    results = hpcpimc.run(job)
    at = results.results[0]
    found = at.observables["fluidity"]
    assert max(found.error, expected.error) < 0.015
    assert abs(found.mean - expected.mean) < DEVIATIONS * np.hypot(found.error, expected.error)
    assert results.switches > 20 and "states-not-met" not in codes(results)
    for state in ("solid", "liquid"):
        density = at.curves[f"density_{state}"]
        atoms = 4 * np.pi * np.sum(density.mean * density.x**2) * (density.x[1] - density.x[0])
        assert atoms == pytest.approx(13, rel=0.03)
    assert len(results.plot("density_by_state").axes[0].lines) == 2


def test_states_that_have_not_met_are_flagged_with_their_values(tmp_path):
    """The heap of so many atoms becomes a glass, and does not find the solid."""
    run = {"equilibration": 2000, "sweeps": 500, "seed": 1}
    job = cluster("Ne", 26, 2, path={"action": "chin", "slices": 2}, run=run)
    results = hpcpimc.run(job, tmp_path)
    found = results.results[0].observables
    assert not found["energy"].reliable and not found["superfluid_fraction"].reliable
    (warning,) = [each for each in results.warnings if each.code == "states-not-met"]
    assert "As a solid, its energy is" in warning and "--set run.sweeps=5000." in warning
    record = RunDirectory(tmp_path).read()
    longer = replace(record.header.job, run=replace(record.header.job.run, sweeps=10**6))
    stopped = analyse(replace(record, header=replace(record.header, job=longer)))
    assert any("about 5,000 measured sweeps" in each for each in stopped.warnings)


def test_open_paths_bear_the_weight_that_their_pass_began_with():
    """The moves do not see it, so it only scales their counts. Shifts reload the action."""
    keys = {"sampling": {"two_states": True}, "run": {"seed": 1}}
    keys["path"] = {"action": "chin", "slices": 12}
    job = read_request(trapped_pair_job("H2", measure=["density_matrix"], **keys)).job
    walker = Walker(Engine(fix_seed_and_replicas(job, ranks=1)), 0)
    walker.begin(None)
    state, widths = walker.temperature_state, walker.engine.measurements.columns["curves"]
    wanted = np.repeat([name == "density_matrix" for name in widths], list(widths.values()))
    walker.moves["worm"]["attempts"], tried = 30, 0
    for _ in range(60):
        walker.sampler.equilibrate(3)
        before, fluidity, counts = walker.state(), walker.bias.action.fluidity, []
        for slope in (6, 0):
            walker.restore(before | {"states/heights": slope * NODES, "sums/curves": 0})
            walker.sampler.sample(1, 1, state.sums, state.products)
            counts.append(state.fields["sums/curves"][wanted].sum())
        assert counts[0] == pytest.approx(counts[1] * np.exp(6 * fluidity))
        tried += counts[1] > 0 and fluidity > 0.01
    assert tried > 10


@pytest.mark.slow
def test_the_search_goes_on_after_stops_on_its_detours(tmp_path, monkeypatch):
    whole = hpcpimc.run(cold_neon(), tmp_path / "whole")
    assert RunDirectory(whole.directory).read().arrays["states/heights"].any()
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: True)
    monkeypatch.setattr("hpcpimc.launch.loop.FIRST_CHUNK", 173)
    while (results := hpcpimc.run(cold_neon(), tmp_path / "parts")).state == "stopped":
        pass
    assert numbers(results) == numbers(whole)


@pytest.mark.slow
def test_a_run_keeps_the_methods_that_it_began_with(tmp_path):
    job = cold_neon(sweeps=50) | {"temperatures": [4, 4.3]}
    del job["run"]["equilibration"]
    older = job | {"sampling": {"two_states": False, "equal_work": False}}
    assert "states-unchecked" in codes(hpcpimc.run(older, tmp_path))
    job["run"]["sweeps"] = 90
    assert numbers(hpcpimc.run(job, tmp_path))["results"] == numbers(hpcpimc.run(older))["results"]
    hpcpimc.run(cold_neon(sweeps=50, seed=2) | {"temperatures": [4, 4.3]}, tmp_path / "new")
    (point,) = load_scan([tmp_path, tmp_path / "new"]).points
    assert len(point.directories) == 2
