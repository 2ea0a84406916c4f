"""Chooses the methods that a job gets by default: the search for two states, and equal work."""

from dataclasses import replace

from hpcpimc.job.spec import Job, Sampling
from hpcpimc.observables.states import may_freeze
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError
from hpcpimc.sampling.moves import MOVES

EQUILIBRATION = 10_000  # it must find both states, and measure the barrier between them


def with_methods(given: schema.JobFile, job: Job, stored: Sampling | None = None) -> Job:
    """A run that is `stored` keeps the methods that it began with, whatever the defaults are."""
    two_states, equal_work = given.sampling.two_states, given.sampling.equal_work
    fits = job.tempers and not job.sampling.multicanonical
    if equal_work and not fits:
        raise JobKeyError(
            ("sampling", "equal_work"),
            "it is for tempering without sampling.multicanonical. Remove it.",
        )
    if equal_work is None:
        equal_work = fits and (stored.equal_work if stored else True)
    if two_states is None and stored:
        two_states = stored.two_states and not _obstacle(job)
    job = replace(job, sampling=replace(job.sampling, equal_work=equal_work))
    return _with_two_states(given, job, two_states)


def _with_two_states(given: schema.JobFile, job: Job, wanted: bool | None) -> Job:
    obstacle = _obstacle(job)
    if wanted and obstacle:
        raise JobKeyError(("sampling", "two_states"), f"{obstacle} Remove it.")
    if not (may_freeze(job) and not obstacle if wanted is None else wanted):
        return job
    chosen = "equilibration" in given.run.model_fields_set
    return replace(
        job,
        system=replace(job.system, start=job.system.start or "both"),
        sampling=replace(job.sampling, two_states=True),
        run=job.run if chosen else replace(job.run, equilibration=EQUILIBRATION),
    )


def check_generated_start(job: Job) -> None:
    if reason := _not_a_cluster(job):
        raise JobKeyError(("system", "start"), f"{reason} Remove it, or name a file or a run.")


def _not_a_cluster(job: Job) -> str:
    if job.scales.container or job.system.dimensions == 1 or not job.scales.spacing:
        return "this is for a cluster in 2D or 3D, of particles that cannot overlap, with no box."
    return ""


def _obstacle(job: Job) -> str:
    if reason := _not_a_cluster(job):
        return reason
    if job.sampling.multicanonical:
        return "it cannot be combined with sampling.multicanonical."
    unfit = [move.word for move in MOVES if move.word in job.sampling.moves and not move.reversible]
    return f"it cannot be combined with {unfit[0]} moves." if unfit else ""
