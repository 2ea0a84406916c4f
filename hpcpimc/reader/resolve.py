"""Fills in a job's defaults, and checks the keys against each other."""

import math
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from hpcpimc.job import spec
from hpcpimc.job.system import System
from hpcpimc.observables import CURVES
from hpcpimc.observables.orientation import OrientationCorrelation
from hpcpimc.reader import schema
from hpcpimc.reader.boundaries import with_confinement
from hpcpimc.reader.externals import borrowed_parameters
from hpcpimc.reader.files.document import JobKeyError, errors_at
from hpcpimc.reader.files.folder import Folder
from hpcpimc.reader.ground import (
    check_ground_state,
    find_projection,
    is_ground_state,
    with_open_paths,
)
from hpcpimc.reader.histograms import resolve_histograms
from hpcpimc.reader.limits import check_external, check_interaction
from hpcpimc.reader.path import resolve_path
from hpcpimc.reader.potentials import OWN
from hpcpimc.reader.sampling import default_precision, resolve_sampling
from hpcpimc.reader.scales import find_scales
from hpcpimc.reader.system import EXTERNAL, pair_key, resolve_system
from hpcpimc.reader.three_body import check_three_body, with_three_body


def resolve(given: schema.JobFile, folder: Folder | None) -> spec.Job:
    """Files are read from `folder`. A stored job has none, and was checked when it was new."""
    system = resolve_system(given.system, given.units, folder)
    system = with_three_body(given.system.three_body, system)
    if is_ground_state(given):
        check_ground_state(given, system)
        projection = find_projection(given, lambda each: _model(given, system, (each,)))
        job = with_open_paths(given, _model(given, system, (1 / (2 * projection),)), projection)
    else:
        listed = given.temperatures
        listed = listed.temperatures() if isinstance(listed, schema.Ladder) else listed
        job = _model(given, system, _temperatures(listed))
    if folder:
        _check_potentials(given, job)
        folder.warnings.extend(borrowed_parameters(system))
    check_three_body(job)
    _check_measure(job)
    return replace(
        job,
        sampling=resolve_sampling(given.sampling, job),
        histograms=resolve_histograms(given.histograms, job),
    )


def _model(given: schema.JobFile, system: System, temperatures: tuple[float, ...]) -> spec.Job:
    """The job with rings, and without its moves and histograms."""
    key_of = partial(pair_key, given.system, system, given.units)
    scales = find_scales(system, given.units, temperatures, key_of, is_ground_state(given))
    precision = given.sampling.precision or default_precision(scales, temperatures[0])
    always = [OrientationCorrelation.word] if system.rotor else []
    holds_itself = is_ground_state(given) and given.path.trial == "auto"
    job = spec.Job(
        units=given.units,
        system=with_confinement(given.system, system, scales, holds_itself),
        temperatures=temperatures,
        replicas=given.replicas,
        path=resolve_path(given.path, scales, temperatures[0], system.cutoff),
        sampling=spec.Sampling((), given.sampling.tempering, precision),
        run=spec.Run(**given.run.model_dump()),
        measure=tuple(sorted({*(given.measure or []), *always})),
        histograms=spec.Histograms(0, 0, 0, 0),
        scales=scales,
        ladder_is_open=isinstance(given.temperatures, schema.Ladder)
        and not given.temperatures.count,
    )
    if job.system.confinement and not system.box and job.extent < 0.5 * scales.cluster_radius:
        raise JobKeyError(  # it would crush pairs into the spline's flat core
            ("system", "confinement", "radius"),
            f"{system.count} particles cannot fit in it: their cluster has a radius of about "
            f"{scales.cluster_radius:.2g}. Raise it, or check its unit.",
        )
    return job


def _check_potentials(given: schema.JobFile, job: spec.Job) -> None:
    system = job.system
    for kinds, interaction in job.scales.interactions.items():
        with errors_at(pair_key(given.system, system, given.units, kinds)):
            check_interaction(job, interaction, own=system.potential_of(kinds)["type"] in OWN)
    with errors_at(("system", "external_potentials") if system.external_potentials else EXTERNAL):
        check_external(job)


def _check_measure(job: spec.Job) -> None:
    for curve in (each(job) for each in CURVES if each.word in job.measure):
        unserved = job.path.shape not in curve.serves, "a ground state has no {}"
        for refused, reason in (unserved, *curve.refusals()):
            if refused:
                raise JobKeyError(("measure",), f"{reason.format(curve.word)}. Remove it.")


def _temperatures(given: Any) -> tuple[float, ...]:
    temperatures = tuple(sorted(given))
    for lower, higher in pairwise(temperatures):
        if math.isclose(lower, higher):
            raise JobKeyError(
                ("temperatures",),
                f"{lower:g} is given twice. For independent copies, set 'replicas'.",
            )
    return temperatures
