"""Fills in the defaults of a job's `histograms`."""

import math

from hpcpimc.job import spec
from hpcpimc.model.waves import most_wavenumber
from hpcpimc.observables.orbitals import Orbitals
from hpcpimc.observables.profiles import Profile
from hpcpimc.reader import schema
from hpcpimc.reader.files.document import JobKeyError
from hpcpimc.reader.quantities import rounded


def resolve_histograms(given: schema.Histograms, job: spec.Job) -> spec.Histograms:
    scales, box, coldest = job.scales, job.system.box, job.temperatures[0]
    if box and given.radius and given.radius > job.extent * (1 + 1e-9):
        raise JobKeyError(
            ("histograms", "radius"), f"must not exceed half the box's side, {job.extent:.6g}."
        )
    # Three peaks of a liquid's structure factor, or the momenta of a lone particle.
    if box:
        length = (box.volume / job.system.count) ** (1 / len(scales.periods))
        length = max(length, scales.spacing / 2) if box.open_axes else length
        if not scales.interactions:
            length = min(length, 4 * scales.thermal_length(job.temperatures[-1]))
    else:
        length = scales.spacing or 4 * (scales.trap_width(coldest) or job.extent / 8)
    highest = most_wavenumber(scales.periods) if box else math.inf
    if given.wavenumber and given.wavenumber > highest:
        raise JobKeyError(("histograms", "wavenumber"), f"in this box it is at most {highest:.3g}.")
    return spec.Histograms(
        given.bins,
        given.radius or (job.extent if box else rounded(job.extent, 3)),
        given.waves or (200 if box else 40),
        given.wavenumber or rounded(min(6 * math.pi / length, 0.99 * highest), 3),
        _orbitals(given.orbitals, job),
        _profile(given.profile, job),
    )


def _orbitals(given: list[float] | None, job: spec.Job) -> tuple[float, float] | None:
    if given is not None and len(given) != 2:
        raise JobKeyError(("histograms", "orbitals"), "give two lengths: [finest detail, range].")
    if job.system.box or Orbitals.word not in job.measure:
        return None
    scales = job.scales
    width = max(scales.trap_width(job.temperatures[0]), scales.spacing, scales.largest("size"))
    width, radius = given or (rounded(width or job.extent / 2, 3), rounded(1.2 * job.extent, 3))
    return width, radius


def _profile(given: list[float] | None, job: spec.Job) -> tuple[float, float] | None:
    if given is not None and not (len(given) == 2 and given[0] < given[1]):
        raise JobKeyError(("histograms", "profile"), "give two positions, the lower one first.")
    if Profile.word not in job.measure:
        return None
    external, axes = job.scales.external, job.scales.open_axes
    assert external
    low, high = external.region[axes[0]]
    if len(axes) > 1:
        low, high = 0, max(abs(end) for axis in axes for end in external.region[axis])
        high = external.extent if job.scales.edge else high  # the corners of hard walls
        if given and given[0] < 0:
            raise JobKeyError(("histograms", "profile"), "a distance from the axis starts at 0.")
    low, high = given or (rounded(low, 3), rounded(high, 3))
    return low, high
