"""Chooses the methods that a job gets by default, where a stored run may lack them."""

from dataclasses import replace
from typing import Any

from hpcpimc.job.spec import Job, Sampling
from hpcpimc.model.far_pairs import has_weak_tails
from hpcpimc.observables.density_matrix import DensityMatrix
from hpcpimc.observables.states import MOST_QUANTUM, may_freeze, packs_freely
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError
from hpcpimc.sampling.moves import MOVES

NEWER_METHODS = "two_states", "equal_work", "surrogate", "far_pairs", "triplets"  # than 0.1.0
EQUILIBRATION = 10_000  # it must find both states, and measure the barrier between them
SURROGATE_EQUILIBRATION, SURROGATE_SWEEPS = 4000, 20_000  # each sweep has several passes
FEWEST_FOR_SURROGATE, MOST_FOR_SURROGATE = 8, 256  # particles. With more, its test fails often.
FEWEST_TO_SHARE = 16  # particles. With fewer, the replicas of both starts make all the sweeps.
MOST_FOR_TRIPLETS = 25_000  # particles x slices. With more, their weights would scatter too widely.
FAINT_WALL = 1e-3  # its energy at a droplet's surface, over the depth of the pair potential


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
    precision = given.sampling.precision or (stored or job.sampling).precision
    job = replace(job, sampling=replace(job.sampling, equal_work=equal_work, precision=precision))
    if job.is_ground_state:  # it has no weights, but its replicas can start apart and be compared
        start = job.system.start or ("both" if may_freeze(job) else None)
        job = replace(job, system=replace(job.system, start=start))
    else:
        job = _with_two_states(given, job, two_states)
        job = _with_far_pairs(given, job, stored.far_pairs if stored else _far_pairs_gain(job))
        job = _with_triplets(given, job, stored.triplets if stored else _triplets_gain(given, job))
    return _with_surrogate(given, job, stored.surrogate if stored else _surrogate_gains(job))


def with_stored_methods(given: schema.JobFile, job: Job) -> Job:
    """A stored job names each method that it uses."""
    used: dict[str, Any] = {name: bool(getattr(given.sampling, name)) for name in NEWER_METHODS}
    return replace(job, sampling=replace(job.sampling, **used))


def _far_pairs_gain(job: Job) -> bool:
    """Their bias is under 1 mK only for wells as shallow as helium's, and a wall well outside."""
    scales, wall = job.scales, job.system.confinement
    if not wall or job.system.count <= MOST_FOR_SURROGATE:
        return False
    pairs = scales.interactions.values()
    return (
        all(each.frequency > MOST_QUANTUM * each.depth for each in pairs)
        and wall.radius > 0.9 * scales.confinement_radius
        and wall.strength * (scales.cluster_radius / wall.radius) ** wall.power
        < FAINT_WALL * scales.largest("depth")
    )


def _with_far_pairs(given: schema.JobFile, job: Job, usual: bool) -> Job:
    wanted, obstacle = given.sampling.far_pairs, _far_pairs_obstacle(job)
    if wanted and obstacle:
        raise JobKeyError(("sampling", "far_pairs"), f"{obstacle} Remove it.")
    if wanted is None:
        wanted = usual and not (obstacle or given.sampling.surrogate)
    return replace(job, sampling=replace(job.sampling, far_pairs=wanted))


def _far_pairs_obstacle(job: Job) -> str:
    if not (job.system.free and job.system.confinement):
        return "it is for a cluster with a confinement and no external potential."
    if reason := _not_soft_pair_products(job):
        return reason
    return "it is for potentials with a well and a weak tail." * (not has_weak_tails(job.scales))


def _triplets_gain(given: schema.JobFile, job: Job) -> bool:
    """The shares of two states magnify a bias. Whoever sets the step gets plain pair products."""
    small = job.system.count * job.path.slices <= MOST_FOR_TRIPLETS
    return job.sampling.two_states and small and not (given.path.slices or given.path.time_step)


def _with_triplets(given: schema.JobFile, job: Job, usual: bool) -> Job:
    wanted, obstacle = given.sampling.triplets, _triplets_obstacle(job)
    if wanted and obstacle:
        raise JobKeyError(("sampling", "triplets"), f"{obstacle} Remove it.")
    wanted = usual and not obstacle if wanted is None else wanted
    return replace(job, sampling=replace(job.sampling, triplets=wanted))


def _triplets_obstacle(job: Job) -> str:
    pairs = job.scales.interactions.values()
    if job.path.action != "pair-product":
        return "it is for the pair-product action, and no other."
    singular = any(each.hard_core or each.plunge or each.spike for each in pairs)
    if job.system.box or job.scales.centred or singular:
        return "it is for smooth potentials, with no box."
    if job.sampling.far_pairs or DensityMatrix.word in job.measure:
        return f"it cannot be combined with sampling.far_pairs or the {DensityMatrix.word}."
    return ""


def _not_soft_pair_products(job: Job) -> str:
    if job.path.action != "pair-product":
        return "it is for the pair-product action, and no other."
    if job.system.dimensions == 1 or not job.scales.has_soft_cores:
        return "it is for 2D or 3D, and soft cores such as those of helium and hydrogen."
    return ""


def _surrogate_gains(job: Job) -> bool:
    """Open paths are measured only in the few sweeps that do without it."""
    sized = FEWEST_FOR_SURROGATE <= job.system.count <= MOST_FOR_SURROGATE
    suits = job.sampling.two_states or (sized and has_weak_tails(job.scales))
    return suits and DensityMatrix.word not in job.measure


def _with_surrogate(given: schema.JobFile, job: Job, usual: bool) -> Job:
    wanted, obstacle = given.sampling.surrogate, _surrogate_obstacle(job)
    if wanted and obstacle:
        raise JobKeyError(("sampling", "surrogate"), f"{obstacle} Remove it.")
    if not (usual and not obstacle if wanted is None else wanted):
        return job
    run, chosen = job.run, given.run.model_fields_set
    if "equilibration" not in chosen:
        run = replace(run, equilibration=SURROGATE_EQUILIBRATION)
    if "sweeps" not in chosen and not run.target_error:
        twins = job.sampling.two_states and not job.tempers and job.replicas != 1
        shared = twins and job.system.count >= FEWEST_TO_SHARE
        run = replace(run, sweeps=SURROGATE_SWEEPS // (2 if shared else 1))
    return replace(job, sampling=replace(job.sampling, surrogate=True), run=run)


def _surrogate_obstacle(job: Job) -> str:
    system = job.system
    if reason := _not_soft_pair_products(job):
        return reason
    if any(system.externals) and not job.scales.omega:
        return "the only external potential that it can imitate is a harmonic trap."
    if system.box and (job.scales.omega or system.confinement):
        return "in a box, it is for a uniform system."
    if job.sampling.multicanonical or job.sampling.far_pairs:
        return "it cannot be combined with sampling.multicanonical or sampling.far_pairs."
    if "bisection" in job.sampling.moves:
        return "it cannot be combined with bisection moves."
    return _irreversible(job)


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
    if not packs_freely(job):
        return "this is for a cluster that no surface or grid gives a shape of its own."
    return ""


def _obstacle(job: Job) -> str:
    if reason := _not_a_cluster(job):
        return reason
    if job.sampling.multicanonical:
        return "it cannot be combined with sampling.multicanonical."
    return _irreversible(job)


def _irreversible(job: Job) -> str:
    unfit = [move.word for move in MOVES if move.word in job.sampling.moves and not move.reversible]
    return f"it cannot be combined with {unfit[0]} moves." if unfit else ""
