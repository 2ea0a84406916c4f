"""Failed writes and damaged files."""

import errno
import itertools
import os
import resource
import shutil

import numpy as np
import pytest

import hpcpimc
from hpcpimc.storage import files
from hpcpimc.storage.directory import RunDirectory
from tests.systems import numbers, small_cluster


class Killed(BaseException):
    """Passes every handler, as a kill would."""


def job(sweeps):
    return small_cluster(equilibration=10, sweeps=sweeps) | {"replicas": 1}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A run of 60 sweeps, in two launches. Its previous checkpoint is at 30."""
    folder = tmp_path_factory.mktemp("stored")
    hpcpimc.run(job(30), folder)
    return hpcpimc.run(job(60), folder)


@pytest.fixture(scope="module")
def whole():
    return numbers(hpcpimc.run(job(90)))


@pytest.fixture
def copy(stored, tmp_path):
    return shutil.copytree(stored.directory, tmp_path / "run")


@pytest.mark.parametrize("failure", [Killed(), OSError(errno.ENOSPC, "full")], ids=["kill", "full"])
@pytest.mark.slow
def test_failing_each_write_step_in_turn(stored, whole, tmp_path, monkeypatch, failure):
    for step in itertools.count():
        folder = shutil.copytree(stored.directory, tmp_path / str(step))
        calls = itertools.count()

        def failing(function, calls=calls, step=step):
            def call(first, *rest):
                if next(calls) == step:
                    if isinstance(first, int) and not os.path.isdir(first):
                        os.ftruncate(first, 1000)  # the rest never reached the disk
                    raise failure
                return function(first, *rest)

            return call

        with monkeypatch.context() as patch:
            patch.setattr(files.os, "fsync", failing(os.fsync))
            patch.setattr(files.os, "replace", failing(os.replace))
            try:
                hpcpimc.run(job(90), folder)
            except Killed:
                pass
            except hpcpimc.StorageError as error:
                assert "No space left on device" in str(error)
        if next(calls) <= step:
            break
        left = hpcpimc.load(folder)
        assert left.sweeps in (60, 90) and not any("damaged" in each for each in left.warnings)
        assert numbers(hpcpimc.run(job(90), folder)) == whole
        assert RunDirectory(folder).is_published(RunDirectory(folder).header())
    assert step == 17  # two checkpoints, one with blocks, then the summary and the results


@pytest.mark.slow
def test_a_write_that_the_system_refuses_is_explained(shell, whole):
    shell.write(job(60))
    shell("job.yaml")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    without_mpi = {"MPI4PY_LIBMPI": "no-libmpi.so"}  # which writes files of its own
    _, err = shell("job.yaml", "--set", "run.sweeps=90", code=1, preexec_fn=limit, env=without_mpi)
    assert "cannot write job/checkpoint/state.h5: File too large" in err and "Traceback" not in err
    assert not list(shell.folder.rglob("*.partial"))
    assert numbers(hpcpimc.run(job(90), shell.folder / "job")) == whole


def truncate(path):
    os.truncate(path, path.stat().st_size // 2)


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    with files.open_hdf5(path) as file:
        data[file["positions" if "positions" in file else "scalars/sums"].id.get_offset()] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("harm", [truncate, flip_a_bit, lambda path: path.write_bytes(b"")])
@pytest.mark.parametrize("name", ["state.h5", "blocks-000001.h5"])
def test_damage_falls_back_to_the_previous_checkpoint(copy, stored, whole, capsys, name, harm):
    harm(copy / "checkpoint" / name)
    assert hpcpimc.load(copy).to_dict()["results"] == stored.to_dict()["results"]
    (copy / "results.h5").unlink()
    earlier = hpcpimc.load(copy)
    assert earlier.sweeps == 30 and f"{name} is damaged" in earlier.warnings[0]
    assert numbers(hpcpimc.run(job(90), copy)) == whole
    assert "falls back to the checkpoint before it" in capsys.readouterr().err


def test_damage_with_no_way_back_changes_nothing(copy):
    (copy / "checkpoint/blocks-000000.h5").unlink()
    before = {path: path.read_bytes() for path in copy.rglob("*.h5")}
    with pytest.raises(hpcpimc.StorageError, match=r"blocks-000000.h5 is missing.*no whole"):
        hpcpimc.run(job(90), copy)
    assert {path: path.read_bytes() for path in copy.rglob("*.h5")} == before
    assert hpcpimc.load(copy).sweeps == 60


@pytest.mark.slow
def test_no_altered_byte_passes_for_data(copy):
    """Each is either noticed, or lies in padding."""
    checkpoints = RunDirectory(copy).checkpoints
    sound, data = checkpoints.newest(), checkpoints.state.read_bytes()
    noticed = 0
    for place in np.random.default_rng(1).integers(len(data), size=100):
        checkpoints.state.write_bytes(data[:place] + bytes([data[place] ^ 16]) + data[place + 1 :])
        read = checkpoints.newest(check_blocks=False)
        noticed += read.damage is not None
        if read.damage is None:
            assert read.header == sound.header
            assert all(np.array_equal(read.walkers[k], sound.walkers[k]) for k in sound.walkers)
    assert noticed > 50


def test_damaged_results_are_published_again(copy, stored):
    truncate(copy / "results.h5")
    hpcpimc.run(job(60), copy)
    shutil.rmtree(copy / "checkpoint")
    assert numbers(hpcpimc.load(copy)) == numbers(stored)


def test_results_that_came_further_than_the_checkpoint_are_kept(copy, stored):
    (copy / "checkpoint/state.h5").unlink()
    assert hpcpimc.run(job(60), copy).to_dict()["results"] == stored.to_dict()["results"]
    hpcpimc.run(job(90), copy)
    kept = (copy / "results-at-sweep-70.h5").read_bytes()
    assert kept == (stored.directory / "results.h5").read_bytes()
