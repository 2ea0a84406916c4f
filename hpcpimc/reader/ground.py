"""`temperatures: 0`: the projection and the trial function, and what a ground state refuses."""

from collections.abc import Callable
from dataclasses import replace

from hpcpimc.job import spec
from hpcpimc.job.system import System
from hpcpimc.model.ground.few_body import FewBody
from hpcpimc.model.ground.projection import default_projection
from hpcpimc.model.registry import pair_potential
from hpcpimc.model.trial import Trial
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError, errors_at
from hpcpimc.reader.quantities import rounded

KEY = ("temperatures",)
FEWEST_SLICES = 9  # so that each third of the paths has three
CORRELATIONS = {"correlation", "scattering_function"}
FIRST_GUESS, GUESSES = 0.5, 4  # of the projection
THERMAL_METHODS = "multicanonical", "two_states", "far_pairs", "triplets"


def is_ground_state(given: schema.JobFile) -> bool:
    listed = given.temperatures if isinstance(given.temperatures, list) else []
    if 0 in listed and len(listed) > 1:
        raise JobKeyError(
            KEY,
            "0 cannot be on a ladder, since a ground state has paths of another kind. Give it a "
            "job of its own, or scan over the temperatures.",
        )
    for key in ("projection", "trial") if 0 not in listed else ():
        if getattr(given.path, key) not in (None, "auto"):
            raise JobKeyError(("path", key), "it is for 'temperatures: 0'. Set that, or remove it.")
    return 0 in listed


def check_ground_state(given: schema.JobFile, system: System) -> None:
    if system.fermions:
        raise JobKeyError(
            KEY,
            "the ground state of fermions has nodes, which these paths would lose: they would "
            "give that of bosons. Set a temperature above 0.",
        )
    if system.has_sign:
        raise JobKeyError(
            KEY, "a rotor with only odd levels has no nodeless ground state. Set a temperature."
        )
    if given.path.action in ("fourier", "line-average"):
        raise JobKeyError(
            ("path", "action"),
            f"the {given.path.action} action has no open paths, which a ground state needs. "
            "Choose another.",
        )
    for key in THERMAL_METHODS:
        if getattr(given.sampling, key):
            raise JobKeyError(("sampling", key), "it needs a temperature above 0. Remove it.")


def find_projection(given: schema.JobFile, model_at: Callable[[float], spec.Job]) -> float:
    """The model's scales depend a little on the paths' time, and the default on those scales."""
    if given.path.projection:
        return given.path.projection
    projection, correlates = FIRST_GUESS, bool(CORRELATIONS & set(given.measure or ()))
    for _ in range(GUESSES):
        job, before = model_at(1 / (2 * projection)), projection
        wall = job.system.confinement.radius if job.system.confinement else None
        with errors_at(KEY):
            few = _few_body(job)
            exact = few.is_exact and given.path.trial == "auto" and not wall
            projection = default_projection(few, wall, correlates, exact)
        if projection > before / 2 and (job.system.free or projection < 2 * before):
            break
    return rounded(projection, 2)


def with_open_paths(given: schema.JobFile, job: spec.Job, projection: float) -> spec.Job:
    keys, slices = given.path, job.path.slices
    if slices < FEWEST_SLICES and (keys.slices or keys.time_step):
        raise JobKeyError(
            ("path", "slices" if keys.slices else "time_step"),
            f"a ground state needs at least {FEWEST_SLICES} slices from end to end, not {slices}.",
        )
    written = keys.trial if isinstance(keys.trial, str) else keys.trial.model_dump()
    action, parameters = job.path.action, job.path.parameters
    path = spec.Projection(action, max(slices, FEWEST_SLICES), parameters, projection, written)
    with errors_at(("path", "trial")):
        trial = _trial(keys.trial, job)
    return replace(job, path=path, scales=replace(job.scales, trial=trial))


def _trial(given: str | schema.TrialKeys, job: spec.Job) -> Trial:
    """Takahashi and Imada's action is right only in a trace, and so not at an end."""
    if given == "none":
        return Trial({}, [], has_energy=False, is_exact=False, power=1)
    few = _few_body(job)
    if isinstance(given, schema.TrialKeys):
        if not any(a < len(job.system.particles) for a, _ in few.pairs):
            raise ValueError("a formula is for pairs that interact, and there are none. Remove it.")
        described = {"type": "expression", "formula": given.formula, "constants": {}}
        return few.trial(pair_potential(described))
    trial, system = few.trial(None), job.system
    lacks = system.confinement or system.rotor or job.path.action == "takahashi-imada"
    is_exact = trial.is_exact and not system.confinement
    return replace(trial, has_energy=trial.has_energy and not lacks, is_exact=is_exact)


def _few_body(job: spec.Job) -> FewBody:
    return FewBody(job.scales, job.extent, job.system.cutoff)
