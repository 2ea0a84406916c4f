"""A cluster's solid and liquid state: their shares and properties."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import ClassVar

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Estimate, with_error
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.error_bars.samples import CurveBlocks, Samples, unless_zero
from hpcpimc.job.spec import Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import states as kernels
from hpcpimc.model.citation import Citation
from hpcpimc.observables.base import CurveDescription, Findings, Observable, Quantity, Role
from hpcpimc.observables.distributions import Density, centres
from hpcpimc.observables.energy import Energy, mix
from hpcpimc.observables.rare_state import (
    allowing_for_it,
    is_allowed_for,
    is_one_negligible,
    limit_of,
)
from hpcpimc.observables.superfluid import Shape
from hpcpimc.observables.switches import (
    HIGHEST,
    RARE_SWITCH,
    SHORTEST_SEARCH,
    STATES,
    has_two_states,
    switches,
    switches_missing,
)

BINS = 50  # of the fluidity
FEWEST_PARTICLES = 10
MOST_QUANTUM = 3.5  # a well's quantum over its depth: helium has 4.4, H2 2.7 and neon 1.0
WARMEST = 0.3  # of the well's depth. Small clusters melt below that.
METHOD = Citation(
    "The cluster was started as a solid and as a liquid, and any barrier between the two was "
    "lowered by a multicanonical weight, unless temperatures were swapped"
)


def packs_freely(job: Job) -> bool:
    on_grid = any(each and each["type"] == "grid" for each in job.system.externals)
    return not (job.scales.container or job.system.on_surface or on_grid)


def may_freeze(job: Job) -> bool:
    """Whether it is a cluster that is large, heavy and cold enough to have a solid state."""
    system, coldest = job.system, job.temperatures[0]
    if system.dimensions < 3 or not (packs_freely(job) and job.scales.spacing):
        return False
    counts = job.scales.counts
    return any(
        counts[a] >= FEWEST_PARTICLES
        and max(pair.frequency / MOST_QUANTUM, coldest / WARMEST) < pair.depth
        for (a, b), pair in job.scales.interactions.items()
        if a == b and pair.spacing
    )


class States(Observable):
    kernel, per_species = kernels.Fluidity, False
    quantities = {
        "fluidity": Quantity("Fluidity", "", Role.WITNESS | Role.DETAIL, METHOD),
        "solid_fraction": Quantity("Share of the solid state", "", Role.OVERVIEW),
        **{
            f"{name}_{state}": Quantity(f"{title} as a {state}", unit, roles | Role.DETAIL)
            for name, title, unit, roles in [
                ("energy", "Energy", "K", Role.EXTENSIVE),
                ("superfluid_fraction", "Superfluid fraction", "", Role.NONE),
            ]
            for state in STATES
        },
    }

    def applies(self) -> bool:
        return self.job.sampling.two_states

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        yield "", self.estimator()
        for each in (Energy, Shape):
            yield "_solid", kernels.InState(each(self.job).estimator(), solid=True)

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        """A state's energy is the virial one, since a control's mean within it is not zero."""
        shape = Shape(self.job).formulas(temperature, energy)
        whole = {"energy": mix(0), "superfluid_fraction": shape["superfluid_fraction"]}
        return self.means("fluidity", "solid_fraction") | {
            f"{name}_{state}": partial(_in_state, formula, state)
            for name, formula in whole.items()
            for state in STATES
        }

    def omitted(self, samples: Samples) -> Iterable[str]:
        """A state needs two blocks for an error bar."""
        if not has_two_states(samples) or is_one_negligible(self.job, samples):
            return set(self.quantities) - {"fluidity"}
        solid = samples.stored("solid_fraction")
        whole = samples.stored("weight") if self.job.reweights else 1
        seen = {"solid": np.sum(solid > 0), "liquid": np.sum(solid < (1 - 1e-9) * whole)}
        return [name for name in self.quantities if seen.get(name.rpartition("_")[2], 2) < 2]

    def amended(self, found: Findings) -> Mapping[str, Estimate]:
        return allowing_for_it(found)

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        for found in [each for each in ladder if is_allowed_for(each)][:1]:
            state, share = limit_of(self.job, found.samples)
            yield (
                "rare-state",
                f"At T = {found.temperature:.4g} the cluster is a {state} for probably under "
                f"{share:.1%} of the time, and the run has been there too seldom to say more. The "
                "error bars are widened to allow for that. A much longer run would narrow them.",
            )
        apart = [each for each in ladder if switches_missing(each) and not is_allowed_for(each)]
        for found in apart[:1]:
            made = switches(found)
            values = "".join(
                f" As a {state}, its energy is {with_error(found.observables[f'energy_{state}'])} "
                "and its superfluid fraction "
                f"{with_error(found.observables[f'superfluid_fraction_{state}'])}."
                for state in STATES
                if f"energy_{state}" in found.observables
            )
            yield (
                "states-not-met",
                f"At T = {found.temperature:.4g} the cluster has a solid and a liquid state, and "
                f"switched between them {made} time{'s' * (made != 1)}: too seldom to know their "
                f"shares.{values} {_how_much_longer(found)}",
            )


def _how_much_longer(found: Findings) -> str:
    """A run that was stopped early may need no more sweeps than its job allows."""
    made, so_far = switches(found), found.samples.sweeps // (found.job.replicas or 1)
    sweeps = so_far * math.ceil(min(1.5 * (made + switches_missing(found)) / max(made, 1), 10))
    if sweeps <= found.job.run.sweeps:
        return f"Let the run go on, for about {sweeps:,} measured sweeps in all."
    return f"Run the same command again with --set run.sweeps={sweeps}."


class Unchecked(Observable):
    """It measures nothing, and only warns."""

    per_species = False

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        job = self.job
        if may_freeze(job) and not (
            job.sampling.two_states and job.run.equilibration >= SHORTEST_SEARCH
        ):
            yield (
                "states-unchecked",
                "This cluster may have both a solid and a liquid state, and the run has not looked "
                "for them, so its results may hold for only one. Start a run with sampling."
                f"two_states: true and at least {SHORTEST_SEARCH} sweeps of equilibration.",
            )


class FluidityDistribution(CurveDescription):
    name, per_species, moments = "fluidity_distribution", False, ("fluidity",)
    axes = ("Fluidity", ""), ("Probability density", "")

    def applies(self) -> bool:
        return self.job.sampling.two_states

    def estimator(self) -> Estimator:
        return kernels.FluidityHistogram(self.labels, BINS, HIGHEST)

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, float]:
        return centres(np.linspace(0, HIGHEST, BINS + 1)), BINS / HIGHEST


class SolidDensity(Density):
    name, word, figure, legend = "density_solid", "", "density_by_state", "solid"
    per_species, range_key = False, ""
    moments: ClassVar[tuple[str, ...]] = ("energy_solid", "fluidity")

    def applies(self) -> bool:
        return self.job.sampling.two_states

    def estimator(self) -> Estimator:
        return kernels.InState(super().estimator(), self.legend == "solid", counted=True)

    def is_reported(self, stored: CurveBlocks) -> bool:
        return has_two_states(stored) and bool(super().read(stored).any())

    def read(self, stored: CurveBlocks) -> Array:
        blocks = super().read(stored)
        return stored.reweighted(blocks[..., :-1], blocks[..., -1])

    def problems(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> tuple[str, ...]:
        known = self.moments[0] in observables
        return super().problems(stored, observables) + (RARE_SWITCH.problem,) * (not known)


class LiquidDensity(SolidDensity):
    name, legend, moments = "density_liquid", "liquid", ("energy_liquid", "fluidity")


class _InState(dict[str, Array]):
    """The means of the raw scalars over the sweeps in one state."""

    def __init__(self, means: Mapping[str, Array], state: str) -> None:
        self._means, self._state = means, state

    def __missing__(self, name: str) -> Array:
        part, share = self._means[f"{name}_solid"], self._means["solid_fraction"]
        if self._state == "liquid":
            part, share = self._means[name] - part, 1 - share
        return np.asarray(part / unless_zero(share))


def _in_state(formula: Formula, state: str, means: Mapping[str, Array]) -> Array:
    return formula(_InState(means, state))
