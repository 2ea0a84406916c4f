"""The observables, as formulas in the means of the raw scalars."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial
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
RARE_OPENING = "open paths too rare"
ESCAPE = "a particle escaped"
STRAYS = "outside the fitted potential"
RARE_WINDING = "winding too rare"
RARE_TUNNELLING = "tunnelling too rare"
RARE_CONTACT = "edge met too rarely"
UNEVEN_UMBRELLA = "umbrella not flat"
SMALL_SIGN = "sign too small"

FEWEST_VISITS = 0.02  # of an umbrella's node, over the mean
LEAST_SIGN = 10  # in its own errors. Below that, a ratio's error bar means little.
MOST_STRAYS = 1e-4  # pairs, for each particle
POSITIONS = ("mean_x", "mean_y", "mean_z", "mean_r")

# If one of these drifts, or differs between replicas, nothing is in equilibrium.
WITNESSES = ("energy_virial", "potential_energy", "mean_square_radius", "exchange_fraction")


def is_extensive(name: str) -> bool:
    return ("energy" in name and "gap" not in name) or name == "heat_capacity"


def scalar_names(job: Job, stored: Collection[str]) -> list[str]:
    """The observables that follow from those raw scalars."""
    return list(_formulas(job, job.temperatures[0], stored, _mix(0)))


def choose_formulas(
    job: Job, temperature: float, samples: Samples
) -> tuple[dict[str, Formula], int]:
    """The observables, with the best mix of energies, and the blocking level that they share."""
    share = _best_share(samples)
    formulas = _formulas(job, temperature, samples.means, _mix(share))
    slow = ("energy", "superfluid_fraction", "condensate_fraction", *POSITIONS, *WITNESSES)
    level = samples.common_level(f for name, f in formulas.items() if name.split(".")[0] in slow)
    energy = min(map(_mix, (share, 0, 1)), key=lambda each: samples.noise(each, level))
    return _formulas(job, temperature, samples.means, energy), level


def estimate_observables(
    job: Job, temperature: float, samples: Samples, formulas: Mapping[str, Formula], level: int
) -> dict[str, Estimate]:
    observables = {name: samples.estimate(formula, level) for name, formula in formulas.items()}

    _flag_rare_events(job, temperature, samples, observables)
    witnesses = [
        name
        for name, estimate in observables.items()
        if name.split(".")[0] in WITNESSES and RARE_EXCHANGE not in estimate.problems
    ]
    if (sign := observables.get("sign")) and not sign.mean > LEAST_SIGN * np.nan_to_num(sign.error):
        flag(observables, SMALL_SIGN, list(observables))
    measured = [name for name, estimate in observables.items() if estimate.error > 0]
    for problem in (DRIFT, DISAGREEMENT):
        if any(problem in observables[name].problems for name in witnesses):
            flag(observables, problem, measured)
    if samples.means.get("stray_pairs", 0) > MOST_STRAYS * job.system.count:
        flag(observables, STRAYS, list(observables))
    if job.scales.lets_escape and samples.means["mean_square_radius"] > job.extent**2:
        flag(observables, ESCAPE, list(observables))
    gap = samples.estimate(lambda m: m["energy_thermodynamic"] - m["energy_virial"], level)
    if gap.reliable and abs(gap.mean) > 6 * gap.error + 1e-9 * abs(observables["energy"].mean):
        flag(observables, ESTIMATORS_DISAGREE, measured)
    return observables


def _flag_rare_events(
    job: Job, temperature: float, samples: Samples, observables: dict[str, Estimate]
) -> None:
    for suffix, kinds in _groups(job).items():
        exchange, superfluid = f"exchange_fraction{suffix}", f"superfluid_fraction{suffix}"
        exchanges = any(job.system.particles[kind].exchanges for kind in kinds)
        if exchanges and samples.is_rare(exchange):
            flag(observables, RARE_EXCHANGE, [exchange] + [superfluid] * (not job.system.box))
            flag(observables, RARE_EXCHANGE, ["sign"] * (kinds == job.system.fermions))
        winds = job.system.box and set(kinds) & set(job.worm_kinds)
        if winds and samples.is_rare(f"winding{suffix}"):
            flag(observables, RARE_WINDING, [superfluid])
        condensate = f"condensate_fraction{suffix}"
        if condensate in samples.series and samples.is_rare(condensate):
            flag(observables, RARE_OPENING, [condensate])
    for axis, wells in job.wells.items():
        if any(samples.is_rare(f"beyond_barrier_{axis}{n}") for n in range(len(wells.barriers))):
            alike = wells.mirrored and job.system.count == 1
            flag(observables, RARE_TUNNELLING, [f"mean_{axis}"] if alike else list(observables))
    classical = job.scales.edge and temperature > job.scales.frequency
    if classical and samples.is_rare("energy_virial"):  # which is constant between contacts
        flag(observables, RARE_CONTACT, list(observables))
    visits = samples.umbrella_visits
    if visits is not None and np.any(visits.min(axis=1) <= FEWEST_VISITS * visits.mean(axis=1)):
        flag(observables, UNEVEN_UMBRELLA, list(observables))


def _formulas(
    job: Job, temperature: float, stored: Collection[str], energy: Formula
) -> dict[str, Formula]:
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
    }
    if not job.system.free:
        del formulas["energy_intrinsic"]

    def take(*names: str) -> None:
        formulas.update({name: itemgetter(name) for name in names if name in stored})

    take("pressure", *POSITIONS)
    if job.system.fermions:
        formulas["sign"] = lambda m: m["weight"] / m["absolute_weight"]
    rotates = job.system.dimensions > 1 and not (job.system.free and job.system.count == 1)
    for suffix in _groups(job):
        take(f"kinetic_energy{suffix}", f"mean_square_radius{suffix}")
        if job.system.box:
            formulas[f"superfluid_fraction{suffix}"] = itemgetter(f"winding{suffix}")
        elif rotates:
            formulas[f"superfluid_fraction{suffix}"] = partial(_missing_inertia, suffix)
        take(f"exchange_fraction{suffix}", f"condensate_fraction{suffix}")
    return formulas


def _groups(job: Job) -> dict[str, list[int]]:
    """The kinds that each suffix stands for."""
    suffixes = job.system.suffixes
    return {"": list(range(len(suffixes)))} | {each: [kind] for kind, each in enumerate(suffixes)}


def flag(observables: dict[str, Estimate], problem: str, names: list[str]) -> None:
    for name, estimate in observables.items():
        if name in names and problem not in estimate.problems:
            observables[name] = replace(estimate, problems=(*estimate.problems, problem))


def _mix(share: float) -> Formula:
    return lambda m: (1 - share) * m["energy_virial"] + share * m["energy_thermodynamic"]


def _missing_inertia(suffix: str, m: Mapping[str, Array]) -> Array:
    return 1 - m[f"inertia{suffix}"] / m[f"classical_inertia{suffix}"]


def _best_share(samples: Samples) -> float:
    """The share of the thermodynamic estimator in the mix of least variance.

    It is fitted to a few hundred long blocks: enough that the fit does not flatter the error.
    """
    virial, thermodynamic = samples.series["energy_virial"], samples.series["energy_thermodynamic"]
    level = max(0, min((virial.size // 256).bit_length(), virial.shape[1].bit_length()) - 1)
    base, gap = coarsen(virial, level), coarsen(thermodynamic - virial, level)
    base, gap = base - base.mean(), gap - gap.mean()
    if gap.size < 16 or not np.abs(gap).max() > 1e-9 * np.abs(virial).max():
        return 0
    return float(-np.sum(base * gap) / np.sum(gap**2))
