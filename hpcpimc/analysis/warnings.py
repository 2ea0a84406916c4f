"""What a user must know before trusting a run, and what to change."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter, itemgetter

import numpy as np

from hpcpimc.analysis import extrapolation
from hpcpimc.analysis.ladder import propose_ladder
from hpcpimc.analysis.results import Extrapolation, RunSummary, RunWarning, TemperatureResults
from hpcpimc.analysis.targets import missed_targets
from hpcpimc.error_bars.samples import Blocks, Samples
from hpcpimc.job.spec import Job
from hpcpimc.observables import CHECKS, curves_of, observables_of
from hpcpimc.observables.base import Findings
from hpcpimc.storage.record import Record

ERROR_BARS = "unreliable-error-bars"
GRAVITY = {  # as of a `Check`
    "damaged-checkpoint": 1,
    "dropped-start": -1,
    "histogram-range": -1,
    "three-body-apart": -1,
}
BLOCKED_ACCEPTANCE = 0.05
FEWEST_SWAPS_TRIED = 20
PRESSING_SHARE = 0.03
ADVICE = {check.problem: check.advice for check in CHECKS} | extrapolation.ADVICE


def find_warnings(record: Record, run: RunSummary, ladder: Sequence[Findings]) -> list[RunWarning]:
    job, results, data = record.header.job, run.results, [found.samples for found in ladder]
    by_code: dict[str, Iterable[str]] = {"damaged-checkpoint": filter(None, [record.damage])}
    if data:
        by_code |= {
            "dropped-start": _dropped(run),
            ERROR_BARS: unreliable(results),
            "missed-target": _targets(job, run),
            "unconfined": _unconfined(job),
            "presses-on-confinement": _pressing(job, results, data),
            "ladder-gap": _ladder(record, results, data),
            "histogram-range": _histograms(record),
            "one-spin": _spins(job),
        }
        for each in observables_of(job, record.header.columns["scalars"]):
            by_code |= {code: [text] for code, text in each.warnings(ladder)}
    else:
        empty = "Nothing has been measured yet: the run is still in equilibration."
        by_code["no-measurements"] = [empty]
    return gravest_first(RunWarning(text, code) for code in by_code for text in by_code[code])


def gravest_first(warnings: Iterable[RunWarning]) -> list[RunWarning]:
    def gravity(warning: RunWarning) -> int:
        named = (each.gravity for each in CHECKS if f"({each.problem})" in warning)
        return max(named, default=GRAVITY.get(warning.code, 0))

    return sorted(warnings, key=gravity, reverse=True)


def pooled_warnings(pooled: RunSummary, runs: Sequence[RunSummary]) -> list[RunWarning]:
    """Each code from the last run that has it, but for the error bars, which are the pool's."""
    by_code = {
        code: list(group)
        for run in runs
        for code, group in groupby(run.warnings, attrgetter("code"))
    }
    by_code[ERROR_BARS] = [RunWarning(text, ERROR_BARS) for text in unreliable(pooled.results)]
    return gravest_first(each for group in by_code.values() for each in group)


def _dropped(run: RunSummary) -> Iterator[str]:
    if run.dropped_sweeps:
        yield (
            f"The first {run.dropped_sweeps:,} of {run.sweeps:,} measured sweeps differ from the "
            "rest, and are dropped as not in equilibrium. A new run needs more run.equilibration."
        )


def _targets(job: Job, run: RunSummary) -> Iterator[str]:
    for name, error, target in missed_targets(job, run.results) if run.state == "finished" else ():
        yield (
            f"run.sweeps ended the run before {name} reliably reached its target error of "
            f"{target:g}: its error is up to {error:.2g}. Raise run.sweeps, and run again."
        )


def unreliable(results: Sequence[TemperatureResults | Extrapolation]) -> Iterator[str]:
    for problem, advice in ADVICE.items():
        flagged = [
            (each.temperature, name)
            for each in results
            for name, estimate in each.observables.items()
            if problem in estimate.problems
        ]
        if flagged:
            temperatures, names = zip(*flagged, strict=True)
            yield (
                f"Unreliable error bars ({problem}) at {_at(temperatures)}: "
                f"{', '.join(dict.fromkeys(names))}. {advice}"
            )


def _unconfined(job: Job) -> Iterator[str]:
    system, scales = job.system, job.scales
    held_at_ends = scales.trial and all(map(scales.trial.holds, range(len(scales.counts))))
    if system.confinement or held_at_ends or (scales.holds_together and system.free):
        return
    if scales.lets_escape:
        size = "height" if system.is_film or system.on_surface else "radius"
        yield (
            "The external potential levels off, so a particle can escape for good: the results "
            f"hold only while none has. Check that mean_square_{size} is steady."
        )
    elif system.free and system.count > 1:
        yield (
            "With no confinement a free cluster has no equilibrium: the results hold only "
            "while no particle has evaporated. Check that mean_square_radius is steady."
        )


def _pressing(
    job: Job, results: Sequence[TemperatureResults], data: Sequence[Samples]
) -> Iterator[str]:
    """By the virial theorem, the wall bears power x its energy out of twice the kinetic energy."""
    if job.lid or not (wall := job.system.confinement):
        return
    shares = {
        each.temperature: wall.power * float(measured.means["wall_energy"]) / (2 * kinetic)
        for each, measured in zip(results, data, strict=True)
        if (kinetic := each.observables["kinetic_energy"].mean) > 0
    }
    if pressing := [temperature for temperature in shares if shares[temperature] > PRESSING_SHARE]:
        yield (
            f"The cluster presses on its confinement at {_at(pressing)}: the wall bears up to "
            f"{max(shares.values()):.0%} of the kinetic pressure, so the results depend on "
            f"system.confinement.radius ({wall.radius:g}). If it is squeezed, raise the radius; "
            "if it is evaporating, quote the radius with the results."
        )


def _ladder(
    record: Record, results: Sequence[TemperatureResults], data: Sequence[Samples]
) -> Iterator[str]:
    tried = record.arrays["swaps/tried"].sum(axis=0)
    gaps = [
        f"{lower.temperature:g} and {upper.temperature:g} ({lower.swap_acceptance:.1%} accepted)"
        for (lower, upper), count in zip(pairwise(results), tried, strict=False)
        if count >= FEWEST_SWAPS_TRIED and lower.swap_acceptance < BLOCKED_ACCEPTANCE
    ]
    if not gaps:
        return
    job, advice = record.header.job, "Add temperatures there."
    if not job.asks_for_weights:  # else the variance is not that of the paths that swap
        spreads = [
            math.sqrt(max(each.variance(itemgetter("energy_virial")) / temperature**2, 1e-6))
            for temperature, each in zip(job.temperatures, data, strict=True)
        ]
        ladder = propose_ladder(job.temperatures, spreads)
        advice = f"For about 30% acceptance, use temperatures: {ladder}"
    yield f"A gap in the ladder blocks swaps between T = {', '.join(gaps)}. {advice}"


def _histograms(record: Record) -> Iterator[str]:
    for name, curve in curves_of(record.header.job, record.header.columns["curves"]).items():
        if curve.suffix or not curve.range_key:
            continue
        lengths, blocks = (
            Blocks(record.arrays["block_sweeps/curves"]),
            record.arrays[f"curves/{name}"],
        )
        weights = record.arrays.get("curves/weights")
        whole = 1 if weights is None else lengths.mean(weights[..., 0].swapaxes(1, 2))
        inside = lengths.mean(blocks.sum(axis=-1).swapaxes(1, 2))
        missing = np.max((whole - inside) / np.where(whole, whole, np.inf))
        if missing > 1e-3:
            verb, key = "Raise" if curve.range_key == "radius" else "Widen", curve.range_key
            yield f"Up to {missing:.1%} of the {name} is out of range. {verb} histograms.{key}."


def _spins(job: Job) -> Iterator[str]:
    fermions = [each.species for each in job.system.particles if each.statistics == "fermi"]
    if job.system.fermions and fermions == ["He3"]:
        yield (
            "All He3 atoms have the same spin here. For unpolarised helium, list half of them as "
            "a second species of the same mass and statistics, and set system.pair_potential, "
            "which then acts between all of them."
        )


def _at(temperatures: Sequence[float]) -> str:
    return "T = " + ", ".join(f"{each:.4g}" for each in dict.fromkeys(temperatures))
