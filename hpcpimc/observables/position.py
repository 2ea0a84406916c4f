"""The mean position along each axis on which the external potential has several wells."""

from collections.abc import Iterator, Mapping

from hpcpimc.error_bars.estimate import Estimate
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.error_bars.samples import CurveBlocks
from hpcpimc.job.spec import ANY_SHAPE
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import correlation as kernels
from hpcpimc.observables.base import Check, CurveDescription, Findings, Observable, Quantity, Role


class Position(Observable):
    serves = ANY_SHAPE
    per_species = False
    quantities = {f"mean_{axis}": Quantity(f"Mean {axis}", "Å", Role.SLOW) for axis in "xyzr"}

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        for index, axis in enumerate("rxyz", start=-1):
            if self._has(axis):
                yield f"_{axis}", kernels.Position(self.labels, index)
            wells = self.job.wells.get(axis)
            for n, barrier in enumerate(wells.barriers if wells else ()):
                yield f"_{axis}{n}", kernels.BeyondBarrier(self.labels, index, barrier)

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        return self.means(*(f"mean_{axis}" for axis in "xyzr" if self._has(axis)))

    def _has(self, axis: str) -> bool:
        umbrella = self.job.sampling.multicanonical
        return axis in self.job.wells or bool(umbrella and umbrella.axis == axis)


class SpeciesWells(Observable):
    """One species that crosses its barriers freely must not hide another that is stuck."""

    serves = ANY_SHAPE

    def applies(self) -> bool:
        return bool(self.suffix and self.job.wells)

    def stored_names(self) -> list[str]:
        return [f"beyond_barrier{ending}" for ending, _ in self.estimators()]

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        for axis, wells in self.job.wells_by_kind[self.kinds[0]].items():
            for n, barrier in enumerate(wells.barriers):
                kernel = kernels.BeyondBarrier(self.labels, "rxyz".index(axis) - 1, barrier)
                yield f"_{axis}{n}{self.suffix}", kernel


class OneBodyCurve(CurveDescription):
    """A curve that is reliable only if the particles have tried each well."""

    serves = ANY_SHAPE

    def problems(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> tuple[str, ...]:
        for name in Position.quantities:
            if name in observables and not observables[name].reliable:
                return observables[name].problems + stored.problems
        return super().problems(stored, observables)


def _if_rare(found: Findings) -> Iterator[str]:
    for axis, wells in found.job.wells.items():
        barriers = (
            name for name in found.samples.means if name.startswith(f"beyond_barrier_{axis}")
        )
        if any(map(found.samples.is_rare, barriers)):
            alike = wells.mirrored and found.job.system.count == 1
            yield from [f"mean_{axis}"] if alike else found.observables


RARE_TUNNELLING = Check(
    "tunnelling too rare",
    "The particles hardly crossed a barrier: temper, or let sampling.multicanonical span it. For "
    "a ground state, run longer.",
    _if_rare,
    gravity=1,
)
