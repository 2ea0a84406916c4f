import os
import shutil
import subprocess

import numpy as np
import pytest

import hpcpimc
from hpcpimc.storage.directory import RunDirectory
from hpcpimc.storage.rows import can_write_together
from tests.shell import ENDLESS
from tests.systems import numbers, small_cluster

pytestmark = pytest.mark.skipif(not can_write_together(), reason="this h5py was built without MPI")


def stored_bytes(directory):
    checkpoints = RunDirectory(directory).checkpoints
    arrays = checkpoints.newest().walkers | RunDirectory(directory).read().arrays
    return {name: (array.shape, array.tobytes()) for name, array in arrays.items()}


def test_either_writer_resumes_the_other_with_equal_data(shell):
    shell.write(small_cluster())
    launches = [("auto", 3, 45, "parallel"), ("serial", 2, 200, "serial")]
    for hdf5, ranks, sweeps, used in [*launches, ("parallel", 1, 403, "parallel")]:
        settings = ["--set", f"run.hdf5={hdf5}", "--set", f"run.sweeps={sweeps}"]
        assert f"HDF5: {used}" in shell("job.yaml", *settings, ranks=ranks)[1]
    whole = hpcpimc.run(small_cluster(hdf5="serial"), shell.folder / "whole")
    assert stored_bytes(shell.folder / "job") == stored_bytes(whole.directory)


def test_spare_ranks_do_not_write(shell):
    job = small_cluster() | {"temperatures": [1, 1.1], "replicas": 1, "measure": []}
    shell.write(job)
    assert "HDF5: parallel" in shell("job.yaml", ranks=3)[1]
    assert numbers(hpcpimc.load(shell.folder / "job")) == numbers(hpcpimc.run(job))


def test_kills_while_all_ranks_write(shell):
    shell.write(small_cluster(sweeps=ENDLESS, checkpoint_every="0.01s"))
    random = np.random.default_rng(2)
    for _ in range(3):
        shell.kill_at_random(random, ranks=2)
    assert "HDF5: serial" not in shell.log()
    shell.assert_resumes_to_the_uninterrupted_result()


@pytest.mark.parametrize("hdf5", ["parallel", "serial"])
def test_a_full_disk(shell, hdf5):
    disk = shell.folder / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk]
    if os.geteuid() != 0 or subprocess.run(mount, check=False).returncode:
        pytest.skip("only root can mount a small disk")
    try:
        hpcpimc.run(small_cluster(sweeps=20), disk / "job")
        shell.write(small_cluster(sweeps=ENDLESS, checkpoint_every="0.01s", hdf5=hdf5))
        _, err = shell("job.yaml", "--output", "disk/job", ranks=2, code=1)
        shutil.copytree(disk / "job", shell.folder / "job")
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)
    assert err.count("hpcpimc: error:") == err.count("No space left on device") == 1
    assert hpcpimc.load(shell.folder / "job").sweeps >= 20
    shell.assert_resumes_to_the_uninterrupted_result()
