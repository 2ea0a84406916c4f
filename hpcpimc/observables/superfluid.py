"""Superfluidity: from a cluster's shape, and from the winding around a box."""

from collections.abc import Iterable, Iterator
from operator import itemgetter

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import shape, winding
from hpcpimc.model.averaging import fourier_inertia
from hpcpimc.model.citation import REVIEW, Citation
from hpcpimc.model.interaction import UNIT_BALL
from hpcpimc.observables.base import (
    Axis,
    Check,
    CurveDescription,
    Findings,
    Observable,
    Quantity,
    Role,
)
from hpcpimc.observables.density_matrix import worm_kinds
from hpcpimc.observables.distributions import NO_FOURIER, bin_edges, centres, per_volume


def _fraction(method: str) -> Quantity:
    sentence = Citation(f"The superfluid fraction is from {method}", REVIEW)
    return Quantity(
        "Superfluid fraction", "", Role.SLOW | Role.OVERVIEW | Role.EXTRAPOLATED, sentence
    )


class Shape(Observable):
    kernel = shape.Shape
    quantities = {
        "mean_square_radius": Quantity("Mean square radius", "Å²", Role.WITNESS),
        "superfluid_fraction": _fraction("projected areas"),
    }

    def applies(self) -> bool:
        return not self.system.box

    def estimator(self) -> Estimator:
        path, left_out = self.job.path, (0.0, 0.0)
        if path.modes and path.averaged:
            left_out = float(path.blur.mean()), fourier_inertia(path.slices, path.modes)
        return shape.Shape(self.labels, *left_out)

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        formulas, suffix = self.means("mean_square_radius"), self.suffix
        if self.system.dimensions > 1 and not self.system.alone:
            formulas[f"superfluid_fraction{suffix}"] = lambda m: (
                1 - m[f"inertia{suffix}"] / m[f"classical_inertia{suffix}"]
            )
        return formulas


class Winding(Observable):
    kernel = winding.Winding
    quantities = {
        "superfluid_fraction": _fraction("winding numbers"),
        "winding": Quantity("Superfluid fraction", "", Role.TRACED),
    }

    def applies(self) -> bool:
        return bool(self.system.box)

    def estimator(self) -> Estimator:
        assert self.system.box
        return winding.Winding(self.labels, self.system.box.periodic_axes)

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        return {f"superfluid_fraction{self.suffix}": itemgetter(f"winding{self.suffix}")}


class AxisWinding(Observable):
    quantities = {
        f"superfluid_fraction_{name}": Quantity(
            f"Superfluid fraction along {name}", "", Role.DETAIL
        )
        for name in "xyz"
    }

    def applies(self) -> bool:
        return bool(self.system.box)

    @property
    def _axes(self) -> dict[str, int]:
        return {"xyz"[n]: n for n in self.system.box.periodic_axes} if self.system.box else {}

    def stored_names(self) -> list[str]:
        return [f"winding_{name}{self.suffix}" for name in self._axes]

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        for name, axis in self._axes.items():
            yield f"_{name}{self.suffix}", winding.Winding(self.labels, [axis])

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        return {
            name.replace("winding", "superfluid_fraction", 1): itemgetter(name)
            for name in self.stored_names()
        }


class SuperfluidDensity(CurveDescription):
    name = word = "superfluid_density"
    moments = ("superfluid_fraction",)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return ("r", "Å"), ("Superfluid density", per_volume(self.job))

    def refusals(self) -> Iterator[tuple[object, str]]:
        yield self.system.alone, "one free particle has no {}"
        turnless = self.system.box or self.system.dimensions == 1
        yield turnless, "{} is the response to a rotation, so it needs a cluster in 2D or 3D"
        yield self.job.path.modes, NO_FOURIER

    def estimator(self) -> Estimator:
        return shape.SuperfluidDensity(
            self.labels, self.job.histograms.bins, self.job.histograms.radius
        )

    def abscissae_and_scale(self, temperature: float) -> tuple[Array, Array]:
        edges, d = bin_edges(self.job), self.system.loose_axes or self.system.dimensions
        return centres(edges), (d + 2) / (d * UNIT_BALL[d] * np.diff(edges ** (d + 2)))


def _if_escaped(found: Findings) -> Iterable[str]:
    job, means = found.job, found.samples.means
    if not job.scales.lets_escape or job.lid or not job.scales.open_axes:
        return ()
    region = job.scales.external.region if job.scales.external else ()
    reach = max(abs(end) for axis in job.scales.open_axes for end in region[axis]) if region else 0
    limits = {"mean_square_radius": job.extent, "mean_square_height": reach}
    escaped = any(name in means and means[name] > limit**2 for name, limit in limits.items())
    return found.observables if escaped else ()


def _if_winding_is_rare(found: Findings) -> Iterator[str]:
    for each in Winding.groups(found.job):
        winds = each.applies() and set(each.kinds) & set(worm_kinds(found.job))
        for ending in (axis + each.suffix for axis in ("", "_x", "_y", "_z") if winds):
            if (name := f"winding{ending}") in found.samples.means and found.samples.is_rare(name):
                yield f"superfluid_fraction{ending}"


ESCAPE = Check(
    "a particle escaped",
    "These are not the bound system's results: lower the temperature, or deepen the well.",
    _if_escaped,
    stage=2,
    gravity=2,
)
RARE_WINDING = Check(
    "winding too rare",
    "Too few windings were sampled to give an error bar.",
    _if_winding_is_rare,
    serves=("rings",),
)
