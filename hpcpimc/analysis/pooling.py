"""Independent runs of one job, combined. Each counts by the sweeps that it has kept."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import scipy

from hpcpimc.analysis.results import RunSummary, TemperatureResults
from hpcpimc.arrays import Array
from hpcpimc.error_bars.blocking import FALSE_ALARM, FEWEST_BLOCKS
from hpcpimc.error_bars.estimate import Curve, Estimate, problems_of, split_errors
from hpcpimc.error_bars.samples import DISAGREEMENT

# Among many sound runs, some are flagged by chance. A problem is kept if this share has it.
TELLING_SHARE = 0.25


def pool(runs: Sequence[RunSummary]) -> RunSummary:
    """`replicas` is their sum, and `sweeps` the mean over those replicas."""
    state = combined_state([run.state for run in runs])
    measured = [run for run in runs if run.sweeps] or runs[:1]
    if len(measured) == 1:
        return replace(measured[0], state=state)
    samples = np.array([(run.sweeps, run.dropped_sweeps) for run in measured], float)
    replicas = np.array([run.replicas for run in measured])
    kept = replicas * (samples[:, 0] - samples[:, 1])
    weights, (sweeps, dropped) = kept / kept.sum(), np.average(samples, axis=0, weights=replicas)
    by_temperature = zip(*(run.results for run in measured), strict=True)
    trips = [run.round_trips for run in measured if run.round_trips is not None]
    switches = [run.switches for run in measured if run.switches is not None]
    return replace(
        measured[0],
        state=state,
        replicas=int(replicas.sum()),
        sweeps=round(sweeps),
        dropped_sweeps=round(dropped),
        cpu_seconds={k: sum(run.cpu_seconds[k] for run in runs) for k in runs[0].cpu_seconds},
        balance=float(weights @ [run.balance for run in measured]),
        waiting=float(weights @ [run.waiting for run in measured]),
        round_trips=sum(trips) if trips else None,
        switches=sum(switches) if switches else None,
        results=[_pool_temperature(each, weights) for each in by_temperature],
        directory=None,
    )


def combined_state(states: Sequence[str]) -> str:
    return next((state for state in ("running", "stopped") if state in states), "finished")


def common(tables: Sequence[Mapping[str, object]]) -> list[str]:
    """The names in all of them. Only a run that met two states reports each on its own."""
    return [name for name in tables[0] if all(name in table for table in tables)]


def _pool_temperature(runs: Sequence[TemperatureResults], weights: Array) -> TemperatureResults:
    first = runs[0]
    return replace(
        first,
        swap_acceptance=float(weights @ [run.swap_acceptance for run in runs]),
        observables={
            name: _pool_estimates([run.observables[name] for run in runs], weights)
            for name in common([run.observables for run in runs])
        },
        curves={
            name: _pool_curves([run.curves[name] for run in runs], weights)
            for name in common([run.curves for run in runs])
        },
        moves={
            move: {key: float(weights @ [run.moves[move][key] for run in runs]) for key in keys}
            for move, keys in first.moves.items()
            if all(move in run.moves for run in runs)
        },
    )


def _pool_estimates(estimates: Sequence[Estimate], weights: Array) -> Estimate:
    means, taus = np.array([(each.mean, each.tau_int) for each in estimates]).T
    errors, systematic = split_errors(estimates)
    mean, error, agreement = _combine(means, errors, weights)
    seen = problems_of(estimates)
    shares = {name: weights @ [name in each.problems for each in estimates] for name in seen}
    problems = [name for name in seen if shares[name] >= TELLING_SHARE or math.isnan(mean)]
    if agreement < FALSE_ALARM and DISAGREEMENT not in problems:
        problems.append(DISAGREEMENT)
    known = np.isfinite(taus)
    tau = float(np.average(taus[known], weights=weights[known])) if known.any() else math.nan
    return Estimate(float(mean), math.hypot(error, systematic), tau, tuple(problems), systematic)


def _pool_curves(curves: Sequence[Curve], weights: Array) -> Curve:
    means, errors = np.array([(each.mean, each.error) for each in curves]).swapaxes(0, 1)
    flat = _combine(means.reshape(len(curves), -1), errors.reshape(len(curves), -1), weights)
    mean, error = (each.reshape(means.shape[1:]) for each in flat[:2])
    unreliable = weights @ [not each.reliable for each in curves]
    return replace(curves[0], mean=mean, error=error, reliable=bool(unreliable < TELLING_SHARE))


def _combine(means: Array, errors: Array, weights: Array) -> tuple[Array, Array, Array]:
    """The mean, its error, and the chance of the runs' scatter, as for replicas.

    A run's squared error goes as 1 / weight, so each run's estimates that of the whole. A run
    that is too short to have one takes it from the others.
    """
    mean = weights @ means
    known = np.isfinite(errors).reshape(len(weights), -1).all(axis=1)
    scatter = np.sqrt(weights @ (means - mean) ** 2 / (len(weights) - 1))
    if not known.any():
        return mean, scatter, np.ones_like(scatter)
    within = np.sqrt(weights[known] ** 2 @ errors[known] ** 2 / weights[known].sum())
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(scatter > 1e-12 * np.abs(mean), (scatter / within) ** 2, 0)
    chance = scipy.special.fdtrc(len(weights) - 1, (FEWEST_BLOCKS - 1) / np.sum(weights**2), ratio)
    return mean, np.where(chance < 0.05, scatter, within), chance
