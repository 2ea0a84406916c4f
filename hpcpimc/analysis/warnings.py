"""What a user must know before trusting a run, and what to change."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from operator import itemgetter

import numpy as np

from hpcpimc.analysis import extrapolation, gap, observables, samples
from hpcpimc.analysis.ladder import propose_ladder
from hpcpimc.analysis.results import Extrapolation, Results, TemperatureResults
from hpcpimc.analysis.samples import Blocks, Samples
from hpcpimc.analysis.targets import missed_targets
from hpcpimc.job.spec import Job
from hpcpimc.storage.record import Record

ERROR_BARS = "error bars"
BLOCKED_ACCEPTANCE = 0.05
FEWEST_SWAPS_TRIED = 20
PRESSING_SHARE = 0.03

ADVICE = {
    samples.TOO_SHORT: "Raise run.sweeps, or shorten run.block.",
    samples.NO_PLATEAU: "The run is short for its autocorrelation time: raise run.sweeps.",
    samples.DRIFT: "It is still settling, or changes state slowly: run longer, or temper.",
    samples.DISAGREEMENT: "They are stuck apart: run longer, or temper from a higher temperature.",
    observables.ESTIMATORS_DISAGREE: "The paths are not in equilibrium: run longer.",
    observables.RARE_EXCHANGE: "Too few permutations were sampled to give an error bar.",
    observables.STRAYS: (
        "Pairs went where the potential is cut off, so these results are wrong. Check the "
        "density, the trap and the confinement, and try more slices."
    ),
    observables.ESCAPE: "These are not the bound system's results: lower the temperature.",
    observables.RARE_OPENING: "The worm opened too seldom to give an error bar: run longer.",
    observables.RARE_WINDING: "Too few windings were sampled to give an error bar.",
    observables.RARE_TUNNELLING: (
        "The particles hardly crossed a barrier: temper, or let sampling.multicanonical span it."
    ),
    observables.RARE_CONTACT: "Its part in the energy was not sampled: run longer.",
    observables.UNEVEN_UMBRELLA: (
        "Part of its range was hardly visited: start a run with a longer run.equilibration, or "
        "check the range."
    ),
    observables.SMALL_SIGN: (
        "Even and odd permutations cancel within the noise, so these results mean nothing: run "
        "longer, raise the temperature, or take fewer fermions."
    ),
    extrapolation.TOO_FEW_STEPS: "It takes three to check the fit: add more slices to the scan.",
    extrapolation.OFF_ORDER: "The time steps are too long for it: add more slices to the scan.",
    gap.NO_SINGLE_DECAY: "No gap stands out from higher ones: run longer, or colder.",
    gap.TOO_WARM: "Transitions between excited states may blend in: lower the temperature.",
}


class Caveat(str):
    """A warning's sentence. A pool of runs keeps one of each `kind`."""

    kind: str


def _of_kind(kind: str, sentences: Iterable[str]) -> Iterator[Caveat]:
    for sentence in sentences:
        caveat = Caveat(sentence)
        caveat.kind = kind
        yield caveat


def find_warnings(record: Record, run: Results, data: Sequence[Samples]) -> list[str]:
    job, results = record.header.job, run.results
    by_kind: dict[str, Iterable[str]] = {"damage": [record.damage] if record.damage else []}
    if data:
        by_kind |= {
            "start": _dropped(run),
            ERROR_BARS: unreliable(results),
            "target": _targets(job, run),
            "confinement": _confinement(job, results, data),
            "ladder": _ladder(record, results, data),
            "histograms": _histograms(record),
            "spins": _spins(job),
        }
    else:
        by_kind["empty"] = ["Nothing has been measured yet: the run is still in equilibration."]
    return [each for kind, sentences in by_kind.items() for each in _of_kind(kind, sentences)]


def pooled_warnings(pooled: Results, runs: Sequence[Results]) -> list[str]:
    """Each kind from the last run that has it, but for the error bars, which are the pool's."""
    by_kind: dict[str, list[str]] = {}
    for run in runs:
        for kind, group in groupby(run.warnings, lambda each: getattr(each, "kind", each)):
            by_kind[kind] = list(group)
    by_kind[ERROR_BARS] = list(unreliable(pooled.results))
    return [each for kind, sentences in by_kind.items() for each in _of_kind(kind, sentences)]


def _dropped(run: Results) -> Iterator[str]:
    if run.dropped_sweeps:
        yield (
            f"The first {run.dropped_sweeps:,} of {run.sweeps:,} measured sweeps differ from the "
            "rest, and are dropped as not in equilibrium. A new run needs more run.equilibration."
        )


def _targets(job: Job, run: Results) -> Iterator[str]:
    for name, error, target in (
        missed_targets(job, run.results, 1) if run.state == "finished" else ()
    ):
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


def _confinement(
    job: Job, results: Sequence[TemperatureResults], data: Sequence[Samples]
) -> Iterator[str]:
    """By the virial theorem, the wall bears power x its energy out of twice the kinetic energy."""
    wall = job.system.confinement
    if not wall:
        scales = job.scales
        if scales.holds_together and job.system.free:
            return
        if scales.lets_escape:
            yield (
                "The external potential levels off, so a particle can escape for good: the results "
                "hold only while none has. Check that mean_square_radius is steady."
            )
        elif job.system.free and job.system.count > 1:
            yield (
                "With no confinement a free cluster has no equilibrium: the results hold only "
                "while no particle has evaporated. Check that mean_square_radius is steady."
            )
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
    if not job.reweights:  # else the variance is not that of the paths that swap
        spreads = [
            math.sqrt(max(each.variance(itemgetter("energy_virial")) / temperature**2, 1e-6))
            for temperature, each in zip(job.temperatures, data, strict=True)
        ]
        ladder = propose_ladder(job.temperatures, spreads)
        advice = f"For about 30% acceptance, use temperatures: {ladder}"
    yield f"A gap in the ladder blocks swaps between T = {', '.join(gaps)}. {advice}"


def _histograms(record: Record) -> Iterator[str]:
    for name, blocks in record.group("curves").items():
        if record.header.job.system.box or name not in ("density", "pair_distribution"):
            continue
        lengths = Blocks(record.arrays["block_sweeps/curves"])
        weights = record.arrays.get("curves/weights")
        whole = 1 if weights is None else lengths.mean(weights[..., 0].swapaxes(1, 2))
        inside = lengths.mean(blocks.sum(axis=-1).swapaxes(1, 2))
        missing = np.max((whole - inside) / np.where(whole, whole, np.inf))
        if missing > 1e-3:
            yield f"Up to {missing:.1%} of the {name} is out of range. Raise histograms.radius."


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
