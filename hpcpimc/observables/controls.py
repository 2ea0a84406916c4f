"""Control variates: quantities of mean zero, which cancel much of the noise of the energy."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

import numpy as np

from hpcpimc.error_bars.jackknife import Formula
from hpcpimc.error_bars.samples import Samples
from hpcpimc.kernels.estimator import Estimator
from hpcpimc.kernels.variants import compiled
from hpcpimc.model.citation import Citation
from hpcpimc.observables.base import Observable, Quantity, Role

DURATION = 14.0  # of the widest window, times the system's frequency
REACH, STRETCH_REACH = 2.6, 2.0  # of the fields' pair terms, in the radius of the widest well
MOST_FOR_PAIRS = 256  # particles. The time of those fields grows as the square of their number.
FEWEST_SWEEPS = 2000  # a hundred for each weight, so that their fit does not flatter the error
KERNEL: type[Estimator] = compiled("scalar", "controls").Controls
NAMES = KERNEL.NAMES
METHOD = Citation(
    "Control variates were added to that mix where they lowered its error",
    "R. Assaraf and M. Caffarel, Phys. Rev. Lett. 83, 4682 (1999)",
)


class Controls(Observable):
    kernel, per_species = KERNEL, False
    quantities = {"energy_control": Quantity("Control", "K", Role.EXTENSIVE | Role.DETAIL, METHOD)}

    def applies(self) -> bool:
        """The gradient of an edge's action, or of a hard core's, has no bound.

        If a particle can leave for good, there is no equilibrium in which the means are zero.
        """
        system, path, scales = self.system, self.job.path, self.job.scales
        trapped = any(system.externals) and not scales.lets_escape
        held = bool(system.is_bulk or system.confinement or trapped)
        smooth = scales.has_soft_cores and not scales.edge
        return path.action == "pair-product" and path.layers > 1 and smooth and held

    def estimators_for(self, variant: str) -> Iterator[tuple[str, Estimator]]:
        count, frequency = self.system.count, self.job.scales.frequency
        field = compiled(variant, "stretch_field").StretchField
        stretch = field(count, frequency, self.reach(STRETCH_REACH))
        beads, duration = self.job.path.layers * count, DURATION / frequency
        kernel = compiled(variant, "controls").Controls
        yield self.suffix, kernel(self.labels, beads, duration, self.reach(REACH), stretch)

    def reach(self, radii: float) -> float:
        scales = self.job.scales
        reach = min([radii * scales.largest("size"), *(side / 2 for side in scales.lengths)])
        return reach * (self.system.count <= MOST_FOR_PAIRS)

    def formulas(self, temperature: float, energy: Formula) -> dict[str, Formula]:
        return {"energy_control": lambda means: energy(means) - means["energy_virial"]}


def controlled(samples: Samples, plain: Formula, *others: Formula) -> Formula:
    """`plain`, quietened by any controls, and by `others` of mean zero."""
    has_controls = NAMES[0] in samples.means
    return quietened(samples, plain, [*others, *map(itemgetter, NAMES)]) if has_controls else plain


def quietened(samples: Samples, plain: Formula, zeros: Sequence[Formula]) -> Formula:
    """`plain`, less the mix of these formulas of mean zero that is most like it.

    The weights are fitted to single sweeps, of which there are far more than of blocks.
    """
    if samples.sweeps < FEWEST_SWEEPS:
        return plain
    covariance = samples.covariance([plain, *zeros])
    if not np.isfinite(covariance).all():
        return plain
    sizes = np.sqrt(np.maximum(np.diag(covariance)[1:], 1e-300))
    correlation = covariance[1:, 1:] / np.outer(sizes, sizes)
    weights = np.linalg.lstsq(correlation, covariance[1:, 0] / sizes, rcond=1e-9)[0] / sizes
    terms = list(zip(weights.tolist(), zeros, strict=True))
    return lambda means: plain(means) - sum(weight * zero(means) for weight, zero in terms)
