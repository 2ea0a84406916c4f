"""The limits on memory, from stand-ins for the kernel's files and SLURM's variables."""

import pytest

import hpcpimc
from hpcpimc import InputError
from hpcpimc.launch import memory_limits
from hpcpimc.launch.memory import check_memory
from hpcpimc.launch.memory_limits import Limit
from tests.systems import read_request, small_cluster

LARGE = small_cluster() | {"replicas": 2000}  # about 0.4 GB


@pytest.mark.parametrize(
    ("line", "folder", "file", "unlimited"),
    [
        ("0::/slurm/job_7/step", "slurm/job_7", "memory.max", "max"),
        ("4:memory:/slurm/job_7/step", "memory/slurm/job_7", "memory.limit_in_bytes", 2**63),
    ],
)
def test_a_cgroup_above_the_process(tmp_path, monkeypatch, line, folder, file, unlimited):
    (tmp_path / "own").write_text(f"3:cpuset:/\n{line}\n")
    (tmp_path / folder / "step").mkdir(parents=True)
    (tmp_path / folder / "step" / file).write_text(f"{unlimited}\n")
    (tmp_path / folder / file).write_text("200000000\n")
    monkeypatch.setattr(memory_limits, "MEMBERSHIP", tmp_path / "own")
    monkeypatch.setattr(memory_limits, "CGROUPS", tmp_path)
    with pytest.raises(InputError, match=r"the cgroup /slurm/job_7 allows 200\.0 MB"):
        hpcpimc.run(LARGE, tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_the_allocation(monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "50")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "2")
    with pytest.raises(InputError, match=r"the SLURM allocation allows 104\.9 MB"):
        hpcpimc.run(LARGE)


def test_ranks_on_one_node_share_its_memory():
    job = read_request(LARGE).job
    check_memory(job, [[Limit(f"node{rank}", "the machine", 3 * 10**8)] for rank in range(8)])
    crowded = [[Limit(f"node{min(rank, 1)}", "the machine", 3 * 10**8)] for rank in range(8)]
    with pytest.raises(InputError, match=r"the 7 rank\(s\) on node1"):
        check_memory(job, crowded)
