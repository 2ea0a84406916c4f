"""What describes an observable, a curve, and a test of their error bars."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Flag, auto
from operator import itemgetter
from typing import ClassVar, TypeVar

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.estimate import Curve, Estimate, systematic_error
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.error_bars.samples import NO_PLATEAU, CurveBlocks, Samples
from hpcpimc.job.spec import ANY_SHAPE, Job
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.model.citation import Citation

D = TypeVar("D", bound="Description")
Axis = tuple[str, str]  # a title and a physical unit


class Role(Flag):
    """What the analysis and the report do with a quantity, besides listing it."""

    NONE = 0
    EXTENSIVE = auto()  # it is also shown per particle
    SLOW = auto()  # all blocks must be long enough for it
    WITNESS = auto()  # it is slow and traced, and if it drifts, nothing is in equilibrium
    SETTLING = auto()  # as for a witness, a start in which it is far off is dropped
    TRACED = auto()  # the report draws its blocks
    OVERVIEW = auto()  # it has a column in the table of all temperatures
    EXTRAPOLATED = auto()  # the report draws it against the time step
    DETAIL = auto()  # the report does not draw it against the temperature
    SPECTRAL = auto()  # the report also gives this energy in cm^-1 and in MHz


@dataclass(frozen=True)
class Quantity:
    """A reported number. In a unit, `{d}` stands for the dimensions, as a superscript."""

    title: str
    unit: str = ""
    roles: Role = Role.NONE
    method: Citation | None = None  # its sentence in the methods paragraph


@dataclass(frozen=True)
class Findings:
    """What the analysis has found at one temperature. Error bars are from that blocking `level`."""

    job: Job
    temperature: float
    samples: Samples
    formulas: Mapping[str, Formula]
    level: int
    observables: dict[str, Estimate]
    witnesses: list[str]

    @property
    def fluctuating(self) -> list[str]:
        return [name for name, estimate in self.observables.items() if estimate.error > 0]


@dataclass(frozen=True)
class Check:
    """A `problem` of error bars, what to do about it, and the observables that it `affects`."""

    problem: str
    advice: str
    affects: Callable[[Findings], Iterable[str]] = lambda _: ()
    stage: int = 0  # a check sees the problems that those of earlier stages found
    gravity: int = 0  # the order of warnings: 1 if means may be off, and more if they are wrong
    serves: tuple[str, ...] = ANY_SHAPE  # of paths


class Description:
    """One measurement of one job, on all its particles or on one species of a mixture.

    The `suffix`, such as ".He4", ends the names of a species' results.
    """

    kernel: ClassVar[type[Estimator]] = Estimator
    quantities: ClassVar[dict[str, Quantity]] = {}
    per_species: ClassVar[bool] = True
    serves: ClassVar[tuple[str, ...]] = ("rings",)  # and the "open" paths of a ground state, if so
    derived: ClassVar[str] = ""  # a quantity that it finds otherwise than by a formula

    def __init__(self, job: Job, *kinds: int) -> None:
        self.job, self.system = job, job.system
        self.kinds = list(kinds or range(len(job.system.particles)))
        self.suffix = "".join(job.system.suffixes[kind] for kind in kinds)
        self.labels = job.system.labels[kinds[-1]] if kinds else range(job.system.count)

    @classmethod
    def groups(cls: type[D], job: Job) -> list[D]:
        species = len(job.system.particles) * cls.per_species
        return [cls(job), *(cls(job, kind) for kind in range(species) if species > 1)]

    def applies(self) -> bool:
        return True

    def estimator(self) -> Estimator:
        return self.kernel(self.labels)


class Observable(Description):
    """The kernel stores raw scalars, and the `quantities` are formulas in their means."""

    def stored_names(self) -> list[str]:
        """The raw scalars that a run from an older version may lack."""
        return [name + self.suffix for name in self.kernel.NAMES]

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        """Each kernel, with the suffix of the names that it stores."""
        if self.kernel.NAMES:
            yield self.suffix, self.estimator()

    def estimators_for(self, variant: str) -> Iterator[tuple[str, Estimator]]:
        """The same, for an observable whose kernels are compiled for each instruction set."""
        return self.estimators()

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        """By default, each quantity is the mean of the raw scalar of its name."""
        return self.means(*(name for name in self.kernel.NAMES if name in self.quantities))

    def means(self, *names: str) -> dict[str, Formula]:
        return {name + self.suffix: itemgetter(name + self.suffix) for name in names}

    def omitted(self, samples: Samples) -> Iterable[str]:
        """The names of formulas that have no meaning for these samples."""
        return ()

    def amended(self, found: Findings) -> Mapping[str, Estimate]:
        """Estimates that replace those which the checks have judged."""
        return {}

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        """The code and the sentence of each warning of its own."""
        yield from ()

    def along_ladder(self, ladder: Sequence[Findings]) -> list[Estimate]:
        """The `derived` quantity at each temperature."""
        return []


class CurveDescription(Description):
    """A curve's kernel stores an array, if the job's `measure` has its `word`, or it has none."""

    name: ClassVar[str]
    word: ClassVar[str] = ""
    marker: ClassVar[str] = ""  # Matplotlib's, for its points
    # It is as reliable as the first of these observables that the run has.
    moments: ClassVar[tuple[str, ...]] = ("mean_square_radius", "energy_virial")
    figure: ClassVar[str] = ""  # of several curves, which it is drawn in under its `legend`
    legend: ClassVar[str] = ""
    second_axis: ClassVar[Axis] = ("", "")  # of a map

    @property
    def range_key(self) -> str:
        """If it sums to one while its range holds everything, the key that sets that range."""
        return ""

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("", ""), (self.name, "")

    def refusals(self) -> Iterator[tuple[object, str]]:
        """Conditions under which a job cannot have it, each with the reason. {} is its word."""
        yield from ()

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array | float]:
        """The scale is the factor from what is stored to what is reported."""
        return np.arange(1, self.estimator().size + 1), 1

    def is_reported(self, stored: CurveBlocks) -> bool:
        return True

    def read(self, stored: CurveBlocks) -> Array:
        return stored.read(self.name + self.suffix)

    def estimate(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Curve:
        (x, scale), blocks = self.abscissae_and_scale(stored.temperature), self.read(stored)
        reliable = not self.problems(stored, observables)
        return Curve(x, stored.mean(blocks) * scale, stored.error(blocks) * scale, reliable)

    def derive(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> Estimate | None:
        """The `derived` quantity."""
        return None

    def problems(self, stored: CurveBlocks, observables: Mapping[str, Estimate]) -> tuple[str, ...]:
        own = self.system.suffixes[self.kinds[0]] if self.suffix else ""
        names = (each + suffix for each in self.moments for suffix in (own, ""))
        moment = next(observables[n] for n in names if n in observables)
        unwidened = (NO_PLATEAU,) * (systematic_error(moment) > 0)  # a curve has only its noise
        return moment.problems + stored.problems + unwidened
