"""The memory that a job needs."""

import math
import os

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job

PROGRAM_BYTES = 100e6  # Python and its libraries on rank 0
BYTES_PER_BEAD = 400  # the paths, the action's caches, and a checkpoint's copies
BYTES_PER_WALKER = 30_000
STORED_BYTES_PER_BEAD = 28


def check_memory(job: Job, ranks: int) -> None:
    """Refuses a job that cannot fit this machine, before it is slowly killed for that."""
    stored = 3 * STORED_BYTES_PER_BEAD * job.path.layers * job.system.count * job.walkers
    needed = stored + math.ceil(job.walkers / ranks) * walker_bytes(job)
    present = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if needed > present:
        raise InputError(
            f"{job.walkers:,} walkers of {job.path.layers * job.system.count:,} beads need about "
            f"{needed / 1e9:,.0f} GB on rank 0, and this machine has {present / 1e9:.0f} GB. "
            "Take fewer replicas, temperatures or slices, or spread them over more nodes."
        )


def walker_bytes(job: Job) -> int:
    beads = job.path.layers * job.system.count * (3 if job.path.action == "line-average" else 1)
    return BYTES_PER_WALKER + BYTES_PER_BEAD * beads
