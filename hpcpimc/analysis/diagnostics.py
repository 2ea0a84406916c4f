"""What shows whether a run is sound, thinned for plotting."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from hpcpimc.analysis.results import Diagnostics, Snapshot, Trace
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.estimate import Curve
from hpcpimc.error_bars.samples import Samples
from hpcpimc.model.time_step import default_rate
from hpcpimc.observables import with_role
from hpcpimc.observables.base import Role
from hpcpimc.storage.record import Record
from hpcpimc.storage.snapshots import follow_paths

MOST_POINTS = 512
MOST_REPLICAS = 4


def diagnose(whole: Record, kept: Sequence[Samples], levels: Sequence[int]) -> Diagnostics:
    """Traces show the `whole` run. The plateaus are those of the samples that were `kept`."""
    lengths, job = whole.arrays["block_sweeps/scalars"], whole.header.job
    merged = ((len(lengths) - 1) // MOST_POINTS).bit_length()
    ends = np.cumsum(lengths)[2**merged - 1 :: 2**merged]
    stored = whole.group("scalars")

    def trace(name: str, index: int) -> Trace:
        values = blocking.coarsen(stored[name][:MOST_REPLICAS, index], merged)
        if "weight" in stored:
            weights = blocking.coarsen(stored["weight"][:MOST_REPLICAS, index], merged)
            values = values / np.where(weights, weights, np.nan)
        return Trace(ends, values)

    names = [name for name in with_role(Role.WITNESS) + with_role(Role.TRACED) if name in stored]
    walk = whole.arrays["walkers/level"][0, :, 2**merged - 1 :: 2**merged]
    return Diagnostics(
        traces=[{name: trace(name, index) for name in names} for index in range(len(kept))],
        plateaus=[{name: _plateau(each, name) for name in names} for each in kept],
        block_sweeps=[each.length << level for each, level in zip(kept, levels, strict=True)],
        walk=Trace(ends, np.array(job.temperatures)[walk]) if job.tempers else None,
        paths=Snapshot(*follow_paths(job, **whole.group("snapshot"))),
        coarseness=default_rate(job.path.action, job.scales, job.path.averaged)
        / (job.temperatures[0] * job.path.resolution),
    )


def _plateau(samples: Samples, name: str) -> Curve:
    """The error against the length of a block, with the error of that error."""
    levels = np.arange(max(samples.full.bit_length() - 2, 0))
    errors = np.array(samples.noises(itemgetter(name), levels.tolist()))
    freedom = len(samples.series[name]) * ((samples.full >> levels) - 1)
    return Curve(samples.length << levels, errors, errors / np.sqrt(2 * freedom), True)
