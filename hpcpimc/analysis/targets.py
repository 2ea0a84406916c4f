"""`run.target_error`: which errors can be asked for, and whether a run has reached them."""

from collections.abc import Iterator, Mapping, Sequence

from hpcpimc.analysis.observables import scalar_names
from hpcpimc.analysis.results import TemperatureResults
from hpcpimc.errors import InputError
from hpcpimc.job.document import suggest
from hpcpimc.job.spec import Job

# A run that stopped as soon as its error bar touched the target would pick one that is too small.
# An error bar is good to a fifth, so it must be so much smaller.
MARGIN = 0.8
FROM_CURVES = {"correlation": "energy_gap", "orbitals": "condensate_fraction"}


def check_targets(job: Job, columns: Mapping[str, Mapping[str, int]]) -> None:
    names = scalar_names(job, columns["scalars"]) + ["free_energy"] * (len(job.temperatures) > 1)
    for curve in columns["curves"]:
        kind = curve.split(".")[0]
        names += [curve.replace(kind, FROM_CURVES[kind], 1)] if kind in FROM_CURVES else []
    for name in job.run.target_error or ():
        if name not in names:
            raise InputError(
                f"run.target_error: this job does not measure '{name}'. {suggest(name, names)}"
            )


def missed_targets(
    job: Job, results: Sequence[TemperatureResults], margin: float = MARGIN
) -> Iterator[tuple[str, float, float]]:
    """Each name whose error is unreliable or too large somewhere, that error, and its target."""
    for name, target in (job.run.target_error or {}).items():
        estimates = [each.observables[name] for each in results]
        if not all(each.reliable and each.error <= margin * target for each in estimates):
            yield name, max(each.error for each in estimates), target
