"""A job's `system.three_body`: its default strength, and where it would be wrong."""

from dataclasses import replace

from hpcpimc.job import spec
from hpcpimc.job.system import System, ThreeBody
from hpcpimc.model.three_body import STRENGTHS
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError

KEY = ("system", "three_body")


def with_three_body(given: schema.ThreeBody | None, system: System) -> System:
    if not given:
        return system
    types = {each["type"] for each in system.pair_potentials.values()}
    if "silvera-goldman" in types:
        raise JobKeyError(
            KEY,
            "silvera-goldman already has a term that stands in for it, so it would count twice. "
            "Remove it, or set pair_potential to patkowski-2008.",
        )
    if system.box and system.dimensions < 3:
        raise JobKeyError(KEY, "in a box, it needs three dimensions. Remove it.")
    known = {STRENGTHS.get(group.species) for group in system.particles}
    if len(system.particles) > 1 and (len(known) > 1 or None in known):
        raise JobKeyError(KEY, "it has one strength, so it is for one species or its isotopes.")
    if not (strength := given.strength or known.pop()):
        raise JobKeyError((*KEY, "strength"), "only helium and hydrogen have a default. Give it.")
    return replace(system, three_body=ThreeBody(given.type, strength))


def check_three_body(job: spec.Job) -> None:
    if not job.system.three_body:
        return
    counts, pairs = job.scales.counts, job.scales.interactions
    kinds = [(a, b) for a, count in enumerate(counts) for b in range(a + (count > 1))]
    if not all(each in pairs and pairs[each].spacing for each in kinds):
        raise JobKeyError(KEY, "it diverges where particles meet, so all pairs need a core.")
    if job.path.modes:
        raise JobKeyError(KEY, "Fourier paths do not have it. Choose another action.")
