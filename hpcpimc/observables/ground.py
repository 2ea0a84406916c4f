"""A ground state's energy from the ends of its paths, and its size from their middle."""

import math
from collections.abc import Iterator, Mapping, Sequence

from hpcpimc.error_bars.estimate import Estimate, with_error
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.ground import estimators as kernels
from hpcpimc.model.citation import Citation
from hpcpimc.observables.base import Findings, Observable, Quantity, Role
from hpcpimc.observables.superfluid import Shape
from hpcpimc.observables.tail import tail_of

EXACT = 1e-3  # the scatter of the local energy over the kinetic one, if the trial function is exact
TABLE_ERROR = 1e-5  # of the kinetic energy: how well the fits of the potential agree
APART = 4  # errors
METHOD = Citation("The energy is the local one of the trial function, at the ends of the paths")


class LocalEnergy(Observable):
    kernel, per_species, serves = kernels.LocalEnergy, False, ("open",)
    quantities = {
        "energy_local": Quantity(
            "Local energy", "K", Role.EXTENSIVE | Role.DETAIL | Role.TRACED, METHOD
        )
    }

    def applies(self) -> bool:
        return bool(self.job.scales.trial and self.job.scales.trial.has_energy)

    def estimator(self) -> Estimator:
        return kernels.LocalEnergy(self.labels, tail_of(self.job))

    def amended(self, found: Findings) -> Mapping[str, Estimate]:
        """The noise of an exact trial function is that of its table, and no test applies to it."""
        if not has_exact_trial(found):
            return {}
        energy, kinetic = (found.observables[name] for name in ("energy", "kinetic_energy"))
        floor = TABLE_ERROR * abs(kinetic.mean)
        exact = Estimate(energy.mean, math.hypot(energy.error, floor), math.nan, (), floor)
        names = ("energy", "energy_intrinsic", "energy_local")
        return {name: exact for name in names if name in found.observables}

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        (found,) = ladder
        gap = found.samples.estimate(lambda m: m["energy_virial"] - m["energy_local"], found.level)
        is_scanned = self.job.task and self.job.task.step_keys
        differs = gap.reliable and abs(gap.mean) > APART * gap.error > 0
        if differs and not (is_scanned or has_exact_trial(found)):
            yield (
                "ends-differ",
                f"The energy in the middle of the paths differs from that at their ends by "
                f"{with_error(gap)}. They have different biases from the time step, so at least "
                "one of those shows: set 'time_step: auto' to remove it.",
            )


class VariedEnergies(Observable):
    kernel, per_species, serves = kernels.VariedEnergies, False, ("open",)

    def applies(self) -> bool:
        return (
            LocalEnergy(self.job).applies()
            and self.system.count > 2
            and self.job.scales.has_soft_cores
        )

    def estimator(self) -> Estimator:
        return kernels.VariedEnergies(self.labels, tail_of(self.job))


class Size(Observable):
    kernel, serves = kernels.Size, ("open",)
    quantities = {"mean_square_radius": Shape.quantities["mean_square_radius"]}

    def applies(self) -> bool:
        return not self.system.box


class ChemicalPotential(Observable):
    """No single run has it: a scan finds it from two."""

    quantities = {"chemical_potential": Quantity("Chemical potential", "K", Role.OVERVIEW)}

    def applies(self) -> bool:
        return False


def has_exact_trial(found: Findings) -> bool:
    """The job must allow for one, and a local energy that is constant must bear that out."""
    assert found.job.scales.trial
    if not found.job.scales.trial.is_exact or "energy_local" not in found.formulas:
        return bool(found.job.scales.trial.is_exact)
    variance = found.samples.variance(found.formulas["energy_local"])
    return variance <= (EXACT * found.observables["kinetic_energy"].mean) ** 2
