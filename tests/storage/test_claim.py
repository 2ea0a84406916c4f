"""One launch at a time, on a file system whose locks do not reach other nodes."""

import threading

import pytest

import hpcpimc
from hpcpimc import InputError, StorageError
from hpcpimc.storage import claim
from hpcpimc.storage.claim import Claim
from tests.shell import ENDLESS, wait_until
from tests.systems import small_cluster


@pytest.fixture
def elsewhere(monkeypatch):
    """No lock and no process id of another launch can be seen, and time runs fast."""
    monkeypatch.setattr("fcntl.flock", lambda *_: None)
    monkeypatch.setattr(claim, "_system", lambda: "")
    monkeypatch.setattr(claim, "BEAT_SECONDS", 0.05)
    monkeypatch.setattr(claim, "PATIENCE_SECONDS", 0.2)


@pytest.mark.slow
def test_a_running_launch_keeps_others_out_and_a_killed_one_does_not(shell, monkeypatch):
    monkeypatch.setattr("fcntl.flock", lambda *_: None)
    shell.write(small_cluster(sweeps=ENDLESS))
    first = shell.start("job.yaml")
    wait_until(lambda: "Checkpoint" in shell.log(), "the launch")
    with pytest.raises(InputError, match="another launch is running"):
        hpcpimc.run(small_cluster(sweeps=1), shell.folder / "job")
    assert first.poll() is None
    first.kill()
    first.wait()
    assert hpcpimc.run(small_cluster(sweeps=1), shell.folder / "job").state == "finished"
    assert not list(shell.folder.glob("job/checkpoint/claim*"))


def test_a_silent_holder_is_replaced_and_then_may_not_write(tmp_path, elsewhere):
    told = []
    silent, later = Claim(tmp_path, told.append), Claim(tmp_path, told.append)
    assert len(told) == 1 and "Waiting" in told[0]
    with pytest.raises(StorageError, match="taken over"):
        silent.confirm()
    silent.release()
    later.confirm()


def test_a_run_that_has_lost_its_claim_commits_nothing(tmp_path, elsewhere, monkeypatch):
    from hpcpimc.launch.coordinator import Coordinator

    def take_over(*_):
        Claim(tmp_path / "checkpoint", print)

    monkeypatch.setattr(Coordinator, "show", take_over)
    with pytest.raises(StorageError, match="taken over"):
        hpcpimc.run(small_cluster(equilibration=0, sweeps=1), tmp_path)
    assert hpcpimc.load(tmp_path).sweeps == 0


def test_of_many_that_take_over_at_once_only_one_may_write(tmp_path, elsewhere):
    Claim(tmp_path, print)
    gate, holders = threading.Barrier(8), []

    def contend():
        try:
            holders.append(Claim(tmp_path, lambda _: gate.wait(30)))
        except InputError:
            holders.append(None)

    threads = [threading.Thread(target=contend) for _ in range(8)]
    for step in (threading.Thread.start, threading.Thread.join):
        for each in threads:
            step(each)
    (holder,) = filter(None, holders)
    holder.confirm()
