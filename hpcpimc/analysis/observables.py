"""The observables, as formulas in the means of the raw scalars."""

from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter

import numpy as np

from hpcpimc.analysis.blocking import coarsen
from hpcpimc.analysis.jackknife import Formula
from hpcpimc.analysis.results import Estimate
from hpcpimc.analysis.samples import DISAGREEMENT, DRIFT, Samples
from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job

ESTIMATORS_DISAGREE = "estimators disagree"
RARE_EXCHANGE = "exchange too rare"

EXTENSIVE = ("energy", "kinetic_energy", "potential_energy", "heat_capacity")  # by prefix


# If one of these drifts, or differs between replicas, nothing is in equilibrium.
WITNESSES = ("energy_virial", "potential_energy", "mean_square_radius", "exchange_fraction")


def blocking_level(samples: Samples) -> int:
    best = _mix(_best_share(samples))
    return samples.common_level([best, _superfluid, *map(itemgetter, WITNESSES)])


def estimate_observables(
    job: Job, temperature: float, samples: Samples, level: int
) -> dict[str, Estimate]:
    energy = min(map(_mix, (_best_share(samples), 0, 1)), key=lambda f: samples.noise(f, level))
    formulas: dict[str, Formula] = {
        "energy": energy,
        "energy_thermodynamic": itemgetter("energy_thermodynamic"),
        "energy_virial": itemgetter("energy_virial"),
        "energy_intrinsic": lambda m: energy(m) - job.system.dimensions * temperature / 2,
        "kinetic_energy": lambda m: energy(m) - m["potential_energy"],
        "potential_energy": itemgetter("potential_energy"),
        "heat_capacity": lambda m: (
            (m["energy_product"] - m["energy_thermodynamic"] * m["energy_virial"]) / temperature**2
            + m["virial_slope"]
        ),
        "mean_square_radius": itemgetter("mean_square_radius"),
        "superfluid_fraction": _superfluid,
        "exchange_fraction": itemgetter("exchange_fraction"),
    }
    if not job.system.free:
        del formulas["energy_intrinsic"]
    if job.system.dimensions == 1 or (job.system.free and job.system.count == 1):
        del formulas["superfluid_fraction"]  # there is nothing to rotate
    observables = {name: samples.estimate(formula, level) for name, formula in formulas.items()}

    witnesses = list(WITNESSES)
    if job.system.exchanges and _is_rare(samples):
        witnesses.remove("exchange_fraction")
        _flag(observables, RARE_EXCHANGE, ["exchange_fraction", "superfluid_fraction"])
    measured = [name for name, estimate in observables.items() if estimate.error > 0]
    for problem in (DRIFT, DISAGREEMENT):
        if any(problem in observables[name].problems for name in witnesses):
            _flag(observables, problem, measured)
    gap = samples.estimate(lambda m: m["energy_thermodynamic"] - m["energy_virial"], level)
    if gap.reliable and abs(gap.mean) > 6 * gap.error + 1e-9 * abs(observables["energy"].mean):
        _flag(observables, ESTIMATORS_DISAGREE, measured)
    return observables


def _flag(observables: dict[str, Estimate], problem: str, names: list[str]) -> None:
    for name, estimate in observables.items():
        if name in names and problem not in estimate.problems:
            observables[name] = replace(estimate, problems=(*estimate.problems, problem))


def _mix(share: float) -> Formula:
    return lambda m: (1 - share) * m["energy_virial"] + share * m["energy_thermodynamic"]


def _superfluid(m: Mapping[str, Array]) -> Array:
    return 1 - m["inertia"] / (m["mean_square_radius"] + 1e-300)  # a lone free particle has none


def _best_share(samples: Samples) -> float:
    """The share of the thermodynamic estimator in the mix of least variance.

    It is fitted to a few hundred long blocks: enough that the fit does not flatter the error.
    """
    virial, thermodynamic = samples.series["energy_virial"], samples.series["energy_thermodynamic"]
    level = max(0, min((virial.size // 256).bit_length(), virial.shape[1].bit_length()) - 1)
    base, gap = coarsen(virial, level), coarsen(thermodynamic - virial, level)
    base, gap = base - base.mean(), gap - gap.mean()
    if gap.size < 16 or np.abs(gap).max() <= 1e-9 * np.abs(virial).max():
        return 0
    return float(-np.sum(base * gap) / np.sum(gap**2))


def _is_rare(samples: Samples) -> bool:
    """Whether hardly any block differs from the rest, so that their scatter says nothing."""
    blocks = samples.series["exchange_fraction"]
    return bool(np.sum(~np.isclose(blocks, np.median(blocks), rtol=1e-9, atol=0)) < 10)
