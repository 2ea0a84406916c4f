"""`system.start` with the directory of an earlier run."""

import shutil

import numpy as np
import pytest

import hpcpimc
from hpcpimc.launch.run_clock import RunClock
from hpcpimc.sampling.start import Configuration
from hpcpimc.storage.directory import RunDirectory
from tests.systems import boxed, cold_neon, numbers, small_cluster


def starting(job, directory):
    return job | {"system": job["system"] | {"start": str(directory)}}


def first_walkers(job, output, monkeypatch):
    """The checkpoint that is written before the first sweep."""
    with monkeypatch.context() as patch:
        patch.setattr("hpcpimc.sampling.rank_walkers.RankWalkers.advance", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            hpcpimc.run(job, output)
    return RunDirectory(output).checkpoints.newest().walkers


def topology(paths):
    """Where each path of the first layer ends, and how often it winds on the way."""
    labels, turns = np.arange(paths.links.shape[1]), 0
    for layer, links in enumerate(paths.links):
        labels = links[labels]
        turns = turns + paths.images[(layer + 1) % len(paths.links), labels]
    return labels.tolist(), turns.tolist()


@pytest.mark.parametrize("layers", [1, 4, 7, 20])
def test_cutting_again_keeps_the_permutation_and_the_windings(layers):
    random = np.random.default_rng(1)
    links = random.permuted(np.tile(np.arange(5), (7, 1)), axis=1)
    old = Configuration(random.normal(size=(7, 5, 2)), links, random.integers(-1, 2, (7, 5, 2)))
    new = old.recut(layers)
    assert len(new.positions) == layers and topology(new) == topology(old)
    assert np.array_equal(new.positions[0], old.positions[0])
    assert layers != 7 or all(map(np.array_equal, new, old))


def test_walkers_take_the_nearest_temperature_and_their_own_streams(tmp_path, monkeypatch):
    run = {"equilibration": 100, "sweeps": 100, "seed": 1}
    old = boxed(4, [2, 2], temperatures=[0.3, 0.35, 3], replicas=2, path={"slices": 4}, run=run)
    hpcpimc.run(old, tmp_path / "old")
    before = RunDirectory(tmp_path / "old").checkpoints.newest().walkers
    new = starting(old, tmp_path / "old") | {"temperatures": [0.2, 2], "replicas": 3}
    after = first_walkers(new, tmp_path / "new", monkeypatch)
    rows = [0, 2, 3, 5, 0, 2]
    assert before["images"][rows].any()
    for name in ("positions", "links", "images"):
        assert np.array_equal(after[name], before[name][rows])
    assert len({each.tobytes() for each in (*after["random"], *before["random"])}) == 12


def test_the_earlier_run_is_needed_only_once(tmp_path, monkeypatch):
    """Not even by a walker that is stopped while it tries the generated starts."""
    hpcpimc.run(cold_neon(equilibration=50), tmp_path / "old")
    job = starting(cold_neon(), tmp_path / "old") | {"path": {"action": "chin", "slices": 3}}
    whole = hpcpimc.run(job)
    with monkeypatch.context() as patch:
        patch.setattr(RunClock, "time_is_up", lambda *_: True)
        assert hpcpimc.run(job, tmp_path / "new").state == "stopped"
    shutil.rmtree(tmp_path / "old")
    assert numbers(hpcpimc.run(job, tmp_path / "new")) == numbers(whole)
    with pytest.raises(hpcpimc.InputError, match="there is no file or run"):
        hpcpimc.run(job, tmp_path / "third")
    assert not (tmp_path / "third").exists()


def test_another_system_is_refused_and_a_scan_offers_the_right_task(tmp_path):
    job = small_cluster(equilibration=10, sweeps=10)
    hpcpimc.run(job | {"scan": {"system.particles.0.count": [3, 4]}}, tmp_path / "scan")
    assert hpcpimc.run(starting(job, tmp_path / "scan")).particles == 4
    with pytest.raises(hpcpimc.InputError, match=r"another system: .*count is 4 \(stored: 3\)"):
        hpcpimc.run(starting(job, tmp_path / "scan/task-0000"), tmp_path / "new")
    assert not (tmp_path / "new").exists()
