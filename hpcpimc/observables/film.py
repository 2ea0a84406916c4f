"""Whether particles stay on their surface, in their pore, or within their grid."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hpcpimc.job.spec import ANY_SHAPE
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.estimators import film as kernels
from hpcpimc.model.adsorption import fits_one_layer
from hpcpimc.model.external.grid import Grid
from hpcpimc.observables.base import Check, Findings, Observable, Quantity, Role

LAYER = 0.45  # of the spacing: how far the first layer reaches from the bottom of the well
MOST_VAPOUR = 1e-3  # of the particles
MOST_OFF_GRID = 3e-4  # of the beads


class Height(Observable):
    kernel, serves = kernels.Height, ANY_SHAPE
    quantities = {"mean_square_height": Quantity("Mean square height", "Å²", Role.WITNESS)}

    def applies(self) -> bool:
        return self.system.is_film or self.system.on_surface

    def estimator(self) -> Estimator:
        path = self.job.path
        return kernels.Height(self.labels, path.blur.mean() if path.modes and path.averaged else 0)


class Layers(Observable):
    """A solid first layer may keep the number of particles that it started with."""

    serves, per_species = ANY_SHAPE, False

    def applies(self) -> bool:
        scales = self.job.scales
        return Height(self.job).applies() and scales.spacing > 0 and not scales.edge

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        scales, system = self.job.scales, self.system
        axis, *others = scales.open_axes
        kinds = zip(scales.externals, system.labels, system.suffixes, strict=True)
        for own, labels, suffix in kinds:
            if own:
                bottom = math.hypot(*(own.centre[n] for n in scales.open_axes))
                place = (-1, bottom) if others else (axis, own.centre[axis])
                yield suffix, kernels.FirstLayer(labels, *place, scales.spacing * LAYER)


class Vapour(Observable):
    kernel, per_species = kernels.LidEnergy, False

    def applies(self) -> bool:
        return bool(self.job.lid)

    def estimator(self) -> Estimator:
        return kernels.LidEnergy(self.labels, self.job.lid)

    def warnings(self, ladder: Sequence[Findings]) -> Iterator[tuple[str, str]]:
        """By the virial theorem, an ideal gas of n atoms gives the lid an energy of n T / power."""
        lid, count = self.job.lid, self.system.count
        assert lid
        shares = {
            each.temperature: lid.power
            * each.samples.means["lid_energy"]
            / each.temperature
            / count
            for each in ladder
        }
        if hot := [f"{each:.4g}" for each in shares if shares[each] > MOST_VAPOUR]:
            yield (
                "presses-on-confinement",
                f"The film evaporates at T = {', '.join(hot)}: up to about "
                f"{min(max(shares.values()), 1):.1%} of it is vapour that presses on the "
                f"confinement, so the results depend on system.confinement.radius "
                f"({lid.radius:g}). Quote that with them, or lower the temperature.",
            )


class OffGrid(Observable):
    """For each species whose grid has an end beyond which the potential is unknown."""

    serves, per_species = ANY_SHAPE, False

    def estimators(self) -> Iterator[tuple[str, Estimator]]:
        system = self.system
        kinds = zip(self.job.scales.externals, system.labels, system.suffixes, strict=True)
        for external, labels, suffix in kinds:
            grid = external.coupled if external else None
            if isinstance(grid, Grid) and np.isfinite(grid.spans).any():
                yield suffix, kernels.OffGrid(labels, grid.spans)


def _if_off_grid(found: Findings) -> Iterable[str]:
    shares = [mean for name, mean in found.samples.means.items() if name.startswith("off_grid")]
    return found.observables if max(shares, default=0) > MOST_OFF_GRID else ()


def _if_layers_are_frozen(found: Findings) -> Iterable[str]:
    """A film that fits one layer, and has stayed in it, has nothing to trade."""
    scales, samples = found.job.scales, found.samples
    crowded = scales.lets_escape and len(scales.periods) == 2 and not fits_one_layer(scales)
    for count, suffix in zip(scales.counts, found.job.system.suffixes, strict=True):
        name = f"first_layer{suffix}"
        layered = name in samples.means and (crowded or samples.means[name] < count * (1 - 1e-9))
        if layered and samples.is_rare(name):
            return found.fluctuating
    return ()


FROZEN_LAYERS = Check(
    "layers exchanged too rarely",
    "Particles hardly entered or left the first layer, so its filling is still that of the start: "
    "temper up to where they do, or compare starts with other fillings.",
    _if_layers_are_frozen,
    gravity=1,
)
LEFT_GRID = Check(
    "particles left the grid",
    "The potential there is unknown, and a wall stood in for it: extend the grid, or give the "
    "value `outside` it.",
    _if_off_grid,
    stage=2,
    gravity=2,
)
