"""What a run stores, and what continuing it does."""

import json
import shutil
import signal

import h5py
import numpy as np
import pytest

import hpcpimc
from hpcpimc.launch.earlier_run import load_start
from hpcpimc.launch.run_clock import RunClock
from hpcpimc.sampling import blocks
from hpcpimc.storage.directory import RunDirectory
from tests.systems import (
    ideal_gas,
    numbers,
    read_request,
    small_box,
    small_cluster,
    small_methods,
    small_rotor,
)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return hpcpimc.run(small_cluster(), tmp_path_factory.mktemp("whole"))


def contents(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file()}


def test_load_and_summary_hold_what_run_returned(whole):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    summary = json.loads((whole.directory / "summary.json").read_text(), parse_constant=refuse)
    assert summary == whole.to_dict() == hpcpimc.load(whole.directory).to_dict()
    assert (summary["format"], summary["state"], summary["sweeps"]) == (2, "finished", 403)
    assert [each["temperature"] for each in summary["results"]] == [1.0, 1.15, 1.3]
    assert summary["results"][-1]["swap_acceptance"] is None
    assert whole.at(1.15) is whole.results[1]
    assert whole.versus_temperature("energy").mean[2] == whole.at(1.3).observables["energy"].mean


def test_results_file_reads_with_h5py_alone(whole):
    with h5py.File(whole.directory / "results.h5") as file:
        assert json.loads(file.attrs["job"])["run"]["seed"] == 7
        weights = file["block_sweeps/scalars"][:]
        potential = file["scalars/potential_energy"][:]
        assert file["curves/density"].shape == (2, 3, 41, 100)
    assert list(weights) == [10] * 40 + [3]
    mean = np.average(potential[:, 0].mean(axis=0), weights=weights)
    assert mean == pytest.approx(whole.results[0].observables["potential_energy"].mean)


def test_results_file_is_enough_to_load(whole, tmp_path):
    shutil.copy(whole.directory / "results.h5", tmp_path)
    assert hpcpimc.load(tmp_path).to_dict() == whole.to_dict()
    with pytest.raises(hpcpimc.InputError, match="lost its checkpoint"):
        hpcpimc.run(small_cluster(sweeps=500), tmp_path)


@pytest.mark.slow
def test_stopping_at_every_chance_changes_nothing(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: True)
    monkeypatch.setattr("hpcpimc.launch.loop.FIRST_CHUNK", 17)
    stops = []
    while (results := hpcpimc.run(small_cluster(), tmp_path)).state == "stopped":
        stops.append(results.sweeps)
    assert stops.count(0) >= 2 and len(stops) > 10  # in equilibration, and within blocks
    assert numbers(results) == numbers(whole)


def test_an_umbrella_goes_on_learning_after_a_stop(tmp_path, monkeypatch):
    job = small_methods(sweeps=30)["fourier"]
    whole = hpcpimc.run(job)
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: True)
    monkeypatch.setattr("hpcpimc.launch.loop.FIRST_CHUNK", 17)
    assert hpcpimc.run(job, tmp_path).sweeps == 0
    monkeypatch.undo()
    assert numbers(hpcpimc.run(job, tmp_path)) == numbers(whole)


def test_raising_sweeps_extends_a_run(whole, tmp_path):
    hpcpimc.run(small_cluster(sweeps=96), tmp_path)
    assert numbers(hpcpimc.run(small_cluster(), tmp_path)) == numbers(whole)


def test_automatic_blocks_merge_to_what_fixed_ones_give(tmp_path):
    def job(sweeps, block="auto"):
        return ideal_gas(2, run={"equilibration": 0, "sweeps": sweeps, "block": block, "seed": 1})

    hpcpimc.run(job(5125), tmp_path / "auto")
    hpcpimc.run(job(12_345), tmp_path / "auto")
    hpcpimc.run(job(12_345, 40), tmp_path / "fixed")
    auto, fixed = (RunDirectory(tmp_path / name).read().arrays for name in ("auto", "fixed"))
    assert list(auto["block_sweeps/scalars"]) == [40] * 308 + [25]
    np.testing.assert_allclose(auto["scalars/energy_virial"], fixed["scalars/energy_virial"], 1e-12)


@pytest.mark.parametrize("block", [None, 1000])
def test_block_count_follows_the_schedule(block):
    schedule, sweep = blocks.Schedule(block, most=512), 0
    for count in range(1, 2000):
        sweep = schedule.end(sweep)
        assert schedule.count(sweep) == count == schedule.count(sweep - 1) + 1


def test_a_drawn_seed_is_kept_for_the_next_launch(tmp_path):
    def job(sweeps, **seed):
        return ideal_gas(run={"equilibration": 20, "sweeps": sweeps, **seed})

    seed = hpcpimc.run(job(50), tmp_path / "a").job["run"]["seed"]
    assert hpcpimc.run(job(50), tmp_path / "b").job["run"]["seed"] != seed
    extended = hpcpimc.run(job(100), tmp_path / "a")
    assert numbers(extended) == numbers(hpcpimc.run(job(100, seed=seed)))


@pytest.mark.parametrize("sweeps", [403, 100])
def test_a_finished_run_is_only_read(whole, sweeps):
    before = contents(whole.directory)
    assert hpcpimc.run(small_cluster(sweeps=sweeps), whole.directory).to_dict() == whole.to_dict()
    assert contents(whole.directory) == before


def test_lost_results_are_published_again(whole, tmp_path):
    copy = shutil.copytree(whole.directory, tmp_path / "copy")
    (copy / "results.h5").unlink()
    hpcpimc.run(small_cluster(), copy)
    shutil.rmtree(copy / "checkpoint")
    assert hpcpimc.load(copy).to_dict() == whole.to_dict()


def test_other_physics_is_refused_with_the_keys(whole):
    before, job = contents(whole.directory), small_cluster(seed=8)
    job["system"]["particles"][0]["count"] = 5
    with pytest.raises(hpcpimc.InputError, match=r"particles.0.count is 5 \(stored: 4\).*run.seed"):
        hpcpimc.run(job, whole.directory)
    assert contents(whole.directory) == before


@pytest.mark.parametrize("name", ["results.h5", "summary.json", "run.log", "checkpoint"])
def test_files_of_the_user_are_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(hpcpimc.InputError, match=name):
        hpcpimc.run(small_cluster(), tmp_path)
    assert contents(tmp_path) == {tmp_path / name: b"mine"}


def test_a_directory_in_use_is_refused(tmp_path):
    with RunDirectory(tmp_path).claim(), pytest.raises(hpcpimc.InputError, match="another launch"):
        hpcpimc.run(small_cluster(), tmp_path)
    assert hpcpimc.run(small_cluster(sweeps=1), tmp_path).state == "finished"


def test_parallel_hdf5_cannot_be_forced_on_a_serial_h5py(tmp_path, monkeypatch):
    monkeypatch.setattr("hpcpimc.launch.coordinator.can_write_together", lambda: False)
    with pytest.raises(hpcpimc.InputError, match="built without MPI"):
        hpcpimc.run(small_cluster(hdf5="parallel"), tmp_path)
    assert contents(tmp_path) == {}


def test_lowering_sweeps_ends_a_stopped_run(tmp_path, monkeypatch):
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: True)
    monkeypatch.setattr("hpcpimc.launch.loop.FIRST_CHUNK", 200)
    stopped = hpcpimc.run(small_cluster(), tmp_path)
    ended = hpcpimc.run(small_cluster(sweeps=1), tmp_path)
    assert (stopped.state, ended.state) == ("stopped", "finished")
    assert ended.sweeps == stopped.sweeps == ended.job["run"]["sweeps"] > 1


def test_ctrl_c_reaches_the_caller_after_a_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(RunClock, "time_is_up", lambda *_: signal.raise_signal(signal.SIGINT) or 0)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell may ignore it
    with pytest.raises(KeyboardInterrupt):
        hpcpimc.run(small_cluster(), tmp_path)
    signal.signal(signal.SIGINT, before)
    assert hpcpimc.load(tmp_path).state == "stopped"


def test_a_box_resumes_to_the_bit_with_its_stored_tables(tmp_path, monkeypatch):
    whole = hpcpimc.run(small_box(), tmp_path / "whole")
    hpcpimc.run(small_box(sweeps=31), tmp_path / "parts")
    (tmp_path / "parts/pair_product.h5").write_bytes(b"damaged")
    hpcpimc.run(small_box(sweeps=90), tmp_path / "parts")  # which makes them again
    monkeypatch.setattr("hpcpimc.sampling.link_tables._tabulate", None)
    assert numbers(hpcpimc.run(small_box(), tmp_path / "parts")) == numbers(whole)
    assert (tmp_path / "parts/paths.xyz").read_text() == (tmp_path / "whole/paths.xyz").read_text()
    assert whole.results[0].swap_acceptance > 0


@pytest.mark.parametrize("equal_work", [True, False])
@pytest.mark.slow
def test_a_rotor_resumes_to_the_bit(equal_work, tmp_path):
    def job(**run):
        return small_rotor(**run) | {"sampling": {"surrogate": True, "equal_work": equal_work}}

    whole = hpcpimc.run(job(), tmp_path / "whole")
    for sweeps in 7, 50, 103:
        parts = hpcpimc.run(job(sweeps=sweeps), tmp_path / "parts")
    assert numbers(parts) == numbers(whole)
    assert whole.results[0].swap_acceptance > 0


@pytest.mark.slow
def test_a_rotor_starts_on_the_axes_of_an_earlier_run(tmp_path):
    hpcpimc.run(small_rotor(sweeps=10), tmp_path / "earlier")
    job = small_rotor() | {"path": {"slices": 42}}
    job["system"]["start"] = str(tmp_path / "earlier")
    earlier = load_start(read_request(job)).nearest(2, 0)
    finer = earlier.recut(42)
    assert np.ptp(earlier.axes[:, 2]) > 0.1
    assert np.array_equal(finer.axes[::2], earlier.axes)
    assert hpcpimc.run(job).sweeps == 103
