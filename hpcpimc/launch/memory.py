"""The memory that a job needs."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from hpcpimc.errors import InputError
from hpcpimc.job.spec import Job
from hpcpimc.launch.memory_limits import Limit
from hpcpimc.model.external.grid import Grid
from hpcpimc.observables.measurements import Measurements
from hpcpimc.sampling.blocks import schedules
from hpcpimc.sampling.layout import Layout

PROGRAM_BYTES = 130e6  # Python and its libraries on rank 0
OWN_PROGRAM_BYTES = 30e6  # the least of that which a rank does not share with the others
BYTES_PER_BEAD = 400  # the paths, the action's caches, and a checkpoint's copies
BYTES_PER_WALKER = 30_000
ROTOR_BYTES, ROTOR_BYTES_PER_BEAD = 600_000, 300  # its tables; and its work space
TRIPLET_BYTES_PER_BEAD = 72
BYTES_PER_GRID_POINT = 110  # while rank 0 reads and fits it
STORED_BYTES_PER_BEAD = 28
COPIES = 3  # of all that is stored, which rank 0 holds to read or write it
SAFETY = 1.5  # in a request, over the forecast


def check_memory(job: Job, limits: Sequence[Sequence[Limit]]) -> None:
    """Refuses a job that cannot fit its ranks' limits, before it is slowly killed for that."""
    layout = Layout(job.walkers, len(job.temperatures), len(limits))
    shares: dict[Limit, list[float]] = defaultdict(list)
    for rank, own in enumerate(limits):
        walkers = len(layout.walkers_of(rank)) if rank < layout.ranks else 0
        need = OWN_PROGRAM_BYTES + walkers * walker_bytes(job)
        need += COPIES * job.walkers * state_bytes(job) * (rank == 0)
        for limit in own:
            shares[limit].append(need)
    limit = max(shares, key=lambda each: sum(shares[each]) / max(each.size, 1))
    if sum(shares[limit]) > limit.size:
        raise InputError(
            f"{job.walkers:,} walkers of {job.path.layers * job.system.count:,} beads need about "
            f"{in_words(sum(shares[limit]))} of memory for the {len(shares[limit])} rank(s) on "
            f"{limit.host}, and {limit.owner} allows {in_words(limit.size)}. Ask for more, take "
            "fewer replicas, temperatures or slices, or spread them over more nodes."
        )


def request_bytes(job: Job, ranks: int) -> float:
    """For each rank. It is what rank 0 needs, since that may have a node to itself."""
    own = math.ceil(job.walkers / ranks) * walker_bytes(job)
    grids = (each.coupled for each in job.scales.distinct_externals)
    own += BYTES_PER_GRID_POINT * sum(g.coefficients.size for g in grids if isinstance(g, Grid))
    return SAFETY * (PROGRAM_BYTES + own + gathered_bytes(job, Measurements(job).widths))


def walker_bytes(job: Job) -> int:
    beads = job.path.layers * job.system.count * (3 if job.path.action == "line-average" else 1)
    beads += beads // 3 * job.is_ground_state  # the copy of its window
    rotor = ROTOR_BYTES + ROTOR_BYTES_PER_BEAD * beads if job.system.rotor else 0
    per_bead = BYTES_PER_BEAD + TRIPLET_BYTES_PER_BEAD * job.sampling.triplets
    return BYTES_PER_WALKER + per_bead * beads + rotor


def state_bytes(job: Job) -> int:
    """Of one walker in a checkpoint."""
    return (STORED_BYTES_PER_BEAD + 12 * bool(job.system.box)) * job.path.layers * job.system.count


def block_bytes(job: Job, widths: Mapping[str, int], merged: bool) -> int:
    """Of one walker at the end of its run, in its checkpoints or `merged` in its results."""
    total = 0
    for kind, schedule in schedules(job).items():
        count = schedule.count(job.run.sweeps)
        count = min(count, schedule.most) if merged and not schedule.fixed else count
        total += (8 * widths[kind] + 4) * count
    return total


def gathered_bytes(job: Job, widths: Mapping[str, int]) -> int:
    """What rank 0 needs besides, to read or write all walkers."""
    return COPIES * job.walkers * (state_bytes(job) + block_bytes(job, widths, merged=True))


def in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size > 1e9 else f"{size / 1e6:.1f} MB"
