"""A real single-node SLURM, run from a scratch folder on the loopback interface."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.shell import wait_until

PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch")
PATH = f"{os.environ['PATH']}:/usr/sbin"

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=500
MaxArraySize=3
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES
"""


class Slurm:
    def __init__(self, folder):
        self.env = {"SLURM_CONF": str(folder / "slurm.conf")}

    def __call__(self, *command, cwd=None):
        options = {"env": os.environ | self.env, "capture_output": True, "text": True}
        return subprocess.run(command, cwd=cwd, check=False, timeout=120, **options)

    def wait(self, seconds=150):
        wait_until(lambda: not self("squeue", "--noheader").stdout, "the queue", seconds)

    def show(self, job):
        """The fields of a job, or of an array's task."""
        words = self("scontrol", "--oneliner", "show", "job", job).stdout.split()
        return dict(word.partition("=")[::2] for word in words)


def submit(shell, slurm, *flags):
    return shell("slurm", "job.yaml", "--submit", *flags, env=slurm.env)[0].split()[-1]


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        return a.getsockname()[1], b.getsockname()[1]


@pytest.fixture(scope="module")
def slurm():
    if missing := [name for name in PROGRAMS if not shutil.which(name, path=PATH)]:
        pytest.skip(f"SLURM is not installed: there is no {', '.join(missing)}")
    if os.geteuid() != 0:
        pytest.skip("only root can start slurmd")
    host = socket.gethostname()
    if not socket.gethostbyname(host).startswith("127."):  # the daemons listen on that address
        pytest.skip(f"the host name {host} does not resolve to the loopback interface")
    folder = Path(tempfile.mkdtemp(prefix="slurm-"))  # a short path, for the socket
    folder.chmod(0o755)
    for name in ("state", "spool"):
        (folder / name).mkdir()
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    (folder / "slurm.conf").write_text(
        CONFIGURATION.format(
            folder=folder, host=host.split(".")[0], user=getpass.getuser(), ports=free_ports()
        )
    )
    slurm, daemons = Slurm(folder), []

    def start(*command):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        env = os.environ | slurm.env | {"PATH": PATH}
        daemons.append(subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL, **quiet))

    try:
        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: slurm("sinfo", "--noheader", "--format=%T").stdout == "idle\n", "a node")
        yield slurm
        slurm("scancel", "--partition=main")
        slurm.wait(60)
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait(timeout=60)
        shutil.rmtree(folder)
