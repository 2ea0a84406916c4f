"""The energy and its parts, the heat capacity, and the pressure."""

from collections.abc import Iterable, Mapping
from operator import itemgetter

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars import blocking
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.error_bars.samples import Samples
from hpcpimc.job.spec import ANY_SHAPE
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import energy as kernels
from hpcpimc.model.citation import REVIEW, Citation
from hpcpimc.observables.base import (
    Check,
    Findings,
    Observable,
    Quantity,
    Role,
)
from hpcpimc.observables.controls import controlled, quietened
from hpcpimc.observables.tail import tail_energy, tail_of

MIX = Citation(
    "The energy is the least-variance mix of the thermodynamic and virial estimators", REVIEW
)
TOTAL, LEADING = Role.EXTENSIVE, Role.SLOW | Role.OVERVIEW | Role.EXTRAPOLATED


class Energy(Observable):
    serves = ANY_SHAPE
    kernel, per_species = kernels.Energy, False
    quantities = {
        "energy": Quantity("Energy", "K", TOTAL | LEADING, MIX),
        "energy_thermodynamic": Quantity(
            "Thermodynamic energy", "K", TOTAL | Role.DETAIL | Role.SETTLING
        ),
        "energy_virial": Quantity("Virial energy", "K", TOTAL | Role.DETAIL | Role.WITNESS),
        "energy_intrinsic": Quantity("Intrinsic energy", "K", TOTAL),
        "kinetic_energy": Quantity("Kinetic energy", "K", TOTAL | Role.EXTRAPOLATED),
        "potential_energy": Quantity("Potential energy", "K", TOTAL | Role.WITNESS),
        "heat_capacity": Quantity("Heat capacity", "k_B", TOTAL | Role.OVERVIEW),
    }

    def estimator(self) -> Estimator:
        return kernels.Energy(self.labels, tail_of(self.job))

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        formulas = {"energy": energy, **self.means("energy_thermodynamic", "energy_virial")}
        if self.system.free:
            drift = self.system.dimensions * temperature / 2  # of the centre of mass
            formulas["energy_intrinsic"] = lambda m: energy(m) - drift
        formulas["kinetic_energy"] = lambda m: energy(m) - m["potential_energy"]
        formulas["potential_energy"] = itemgetter("potential_energy")
        return formulas | ({"heat_capacity": from_fluctuations(temperature)} if temperature else {})


class SpeciesKinetic(Observable):
    serves = ANY_SHAPE
    kernel, quantities = kernels.Kinetic, {"kinetic_energy": Energy.quantities["kinetic_energy"]}

    def applies(self) -> bool:
        return bool(self.suffix)

    def estimator(self) -> Estimator:
        return kernels.Kinetic(self.labels, self.job.path.layers * self.system.count)


class Pressure(Observable):
    serves = ANY_SHAPE
    kernel, per_species = kernels.Pressure, False
    quantities = {"pressure": Quantity("Pressure", "K Å⁻{d}", Role.OVERVIEW)}

    def applies(self) -> bool:
        return bool(self.system.box and not any(self.system.externals))

    def estimator(self) -> Estimator:
        return kernels.Pressure(self.labels, self.system.volume, tail_energy(self.job))


def from_fluctuations(temperature: float) -> Formula:
    """The heat capacity."""
    return lambda m: (
        (m["energy_product"] - m["energy_thermodynamic"] * m["energy_virial"]) / temperature**2
        + m["virial_slope"]
    )


def energy_formulas(samples: Samples) -> list[Formula]:
    """The estimators to choose from: first the best plain mix, and last that with any controls.

    A ground state's local energy has a bias of its own, so it is not left to chance.
    """
    if "energy_local" in samples.means:
        return [varied_local_energy(samples)]
    plain = [mix(share) for share in (best_share(samples), 0, 1)]
    return [*plain, controlled(samples, mix(0), _gap)]


def varied_local_energy(samples: Samples) -> Formula:
    """Any trial function gives the same energy, so each variation of it gives a control."""

    def zero(name: str) -> Formula:
        return lambda m: m[f"{name}_energy"] - m["energy_local"] * m[name]

    zeros = [zero(name) for name in samples.means if f"{name}_energy" in samples.means]
    plain = itemgetter("energy_local")
    return quietened(samples, plain, zeros) if zeros else plain


def _gap(means: Mapping[str, Array]) -> Array:
    return means["energy_thermodynamic"] - means["energy_virial"]


def mix(share: float) -> Formula:
    return lambda m: (1 - share) * m["energy_virial"] + share * m["energy_thermodynamic"]


def best_share(samples: Samples) -> float:
    """The share of the thermodynamic estimator in the mix of least variance.

    It is fitted to a few hundred long blocks: enough that the fit does not flatter the error.
    """
    virial, thermodynamic = samples.series["energy_virial"], samples.series["energy_thermodynamic"]
    level = max(0, min((virial.size // 256).bit_length(), virial.shape[1].bit_length()) - 1)
    base, gap = blocking.coarsen(virial, level), blocking.coarsen(thermodynamic - virial, level)
    base, gap = base - base.mean(), gap - gap.mean()
    if gap.size < 16 or not np.abs(gap).max() > 1e-9 * np.abs(virial).max():
        return 0
    return float(-np.sum(base * gap) / np.sum(gap**2))


def _if_estimators_disagree(found: Findings) -> list[str]:
    energy, rounding = found.formulas["energy"], 1e-9 * abs(found.observables["energy"].mean)
    zeros: list[Formula] = [_gap, lambda m: energy(m) - m["energy_virial"]]
    zeros = zeros[:1] if "energy_local" in found.formulas else zeros
    gaps = (found.samples.estimate(each, found.level) for each in zeros)
    apart = any(gap.reliable and abs(gap.mean) > 6 * gap.error + rounding for gap in gaps)
    return found.fluctuating if apart else []


def _if_contact_is_rare(found: Findings) -> Iterable[str]:
    """A classical particle's virial energy is constant between contacts with a wall or step."""
    classical = found.job.scales.edge and found.temperature > found.job.scales.frequency
    return found.observables if classical and found.samples.is_rare("energy_virial") else ()


ESTIMATORS_DISAGREE = Check(
    "estimators disagree",
    "The paths are not in equilibrium: run longer.",
    _if_estimators_disagree,
    stage=3,
    gravity=1,
)
RARE_CONTACT = Check(
    "edge met too rarely",
    "Its part in the energy was not sampled: run longer.",
    _if_contact_is_rare,
)
