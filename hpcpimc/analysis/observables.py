"""The observables, as formulas in the means of the raw scalars."""

from dataclasses import replace
from operator import itemgetter

import numpy as np

from hpcpimc.analysis.blocking import coarsen
from hpcpimc.analysis.jackknife import Formula
from hpcpimc.analysis.results import Estimate
from hpcpimc.analysis.samples import Samples
from hpcpimc.job.spec import Job

ESTIMATORS_DISAGREE = "estimators disagree"
RARE_EXCHANGE = "exchange too rare"

EXTENSIVE = ("energy", "kinetic_energy", "potential_energy", "heat_capacity")  # by prefix


def estimate_observables(job: Job, temperature: float, samples: Samples) -> dict[str, Estimate]:
    observables = _energies(job, temperature, samples)
    formulas: dict[str, Formula] = {
        "potential_energy": itemgetter("potential_energy"),
        "heat_capacity": lambda m: (
            (m["energy_product"] - m["energy_thermodynamic"] * m["energy_virial"]) / temperature**2
            + m["virial_slope"]
        ),
        "mean_square_radius": itemgetter("mean_square_radius"),
        "superfluid_fraction": lambda m: 1 - m["inertia"] / m["mean_square_radius"],
        "exchange_fraction": itemgetter("exchange_fraction"),
    }
    if job.system.dimensions == 1 or (job.system.free and job.system.count == 1):
        del formulas["superfluid_fraction"]  # there is nothing to rotate
    observables |= {name: samples.estimate(formula) for name, formula in formulas.items()}
    if job.system.exchanges and _is_rare(samples):
        observables["exchange_fraction"] = observables["exchange_fraction"].flagged(RARE_EXCHANGE)
    return observables


def _mix(share: float) -> Formula:
    return lambda m: (1 - share) * m["energy_virial"] + share * m["energy_thermodynamic"]


def _energies(job: Job, temperature: float, samples: Samples) -> dict[str, Estimate]:
    """The energies share their slow modes, so they share a block size."""
    level = max(samples.level(_mix(0)), samples.level(_mix(1)))
    shares = (_best_share(samples), 0, 1)
    level = max(level, samples.level(_mix(shares[0])))
    mixes = {share: samples.estimate(_mix(share), level) for share in shares}
    best = min(shares, key=lambda share: mixes[share].error)
    energies = {
        "energy": mixes[best],
        "energy_thermodynamic": mixes[1],
        "energy_virial": mixes[0],
    }
    if job.system.free:
        intrinsic = mixes[best].mean - job.system.dimensions * temperature / 2
        energies["energy_intrinsic"] = replace(mixes[best], mean=intrinsic)
    energies["kinetic_energy"] = samples.estimate(lambda m: _mix(best)(m) - m["potential_energy"])
    gap = samples.estimate(lambda m: m["energy_thermodynamic"] - m["energy_virial"])
    if gap.reliable and abs(gap.mean) > 5.5 * gap.error + 1e-9 * abs(mixes[0].mean):
        return {name: each.flagged(ESTIMATORS_DISAGREE) for name, each in energies.items()}
    return energies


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
