"""The three-body energy, to first order: it is measured, but the paths do not feel it."""

import math
from collections.abc import Iterator, Sequence

from hpcpimc.job.spec import ANY_SHAPE
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators.three_body import AxilrodTeller
from hpcpimc.model.citation import Citation
from hpcpimc.model.three_body import beyond_cutoff
from hpcpimc.observables.base import Findings, Observable, Quantity, Role

SLICES_PER_SAMPLE = 25  # a sample costs about as much as a sweep spends on one slice
METHOD = Citation("The Axilrod-Teller energy was found to first order, and is not in the energy")


class ThreeBodyEnergy(Observable):
    kernel, per_species, serves = AxilrodTeller, False, ANY_SHAPE
    quantities = {"three_body_energy": Quantity("Three-body energy", "K", Role.EXTENSIVE, METHOD)}

    def applies(self) -> bool:
        return self.system.three_body is not None

    def estimator(self) -> Estimator:
        assert self.system.three_body
        strength, box, count = self.system.three_body.strength, self.system.box, self.system.count
        tail = 0.0
        if box and box.tail_correction and not box.open_axes:
            core = self.job.scales.largest("size") * 2 ** (-1 / 6)
            tail = strength * count * (count / box.volume) ** 2 * beyond_cutoff(box.cutoff, core)
        samples = max(1, self.job.path.measured_slices // SLICES_PER_SAMPLE)
        return AxilrodTeller(self.labels, samples, strength, box.cutoff if box else math.inf, tail)

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        yield (
            "three-body-apart",
            "The energy does not include three_body_energy: add the two. The paths do not feel "
            "that term, so the pressure and all other results are without it."
            + " With open axes, it has no tail correction."
            * self.system.is_film,
        )
