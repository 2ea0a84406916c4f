"""The energy gap, from the correlation function of each group of particles."""

from collections.abc import Mapping
from dataclasses import replace

from hpcpimc.analysis.curves import CurveBlocks, correlation_times, moment_of
from hpcpimc.analysis.gap import estimate_gap
from hpcpimc.analysis.results import Estimate
from hpcpimc.analysis.samples import TOO_SHORT


def energy_gaps(curves: CurveBlocks, observables: Mapping[str, Estimate]) -> dict[str, Estimate]:
    gaps, beta = {}, 1 / curves.temperature
    for name in curves.named("correlation"):
        blocks = curves.read(name)
        tau = correlation_times(curves.job, curves.temperature)
        gap = estimate_gap(tau, beta, curves.mean(blocks), blocks, curves.error)
        problems = [*gap.problems, *moment_of(name, observables).problems]
        problems += [TOO_SHORT] * (not curves.enough)
        gaps[name.replace("correlation", "energy_gap", 1)] = replace(
            gap, problems=tuple(dict.fromkeys(problems))
        )
    return gaps
