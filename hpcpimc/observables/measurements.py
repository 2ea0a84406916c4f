"""The estimators of a job, and the names of the raw scalars and curves that they store."""

from collections.abc import Mapping

from hpcpimc.job.spec import Job
from hpcpimc.kernels.estimators.open_paths import OpenPaths
from hpcpimc.kernels.estimators.weights import Weights
from hpcpimc.observables import curves_of, observables_of

Columns = Mapping[str, Mapping[str, int]]  # the widths of the "scalars" and of the "curves"


class Measurements:
    """Estimators keep nothing from one sweep to the next, so the walkers of a rank share them.

    A run that resumes measures what it has `stored`, even if a new run would measure more.
    """

    def __init__(self, job: Job, stored: Columns | None = None, variant: str = "scalar") -> None:
        known: Columns = stored or {}
        observables = observables_of(job, known.get("scalars"))
        scalars = [named for each in observables for named in each.estimators_for(variant)]
        scalars.sort(key=lambda named: isinstance(named[1], OpenPaths))  # as files have them
        curves = {k: each.estimator() for k, each in curves_of(job, known.get("curves")).items()}
        if curves and job.reweights:
            curves["weights"] = Weights(range(job.system.count))
        self.scalars = [estimator for _, estimator in scalars]
        self.curves = list(curves.values())
        self.columns = {
            "scalars": {name + suffix: 1 for suffix, each in scalars for name in each.NAMES},
            "curves": {name: each.size for name, each in curves.items()},
        }
        self.widths = {kind: sum(widths.values()) for kind, widths in self.columns.items()}

    def of_open_paths(self, labels: range) -> list[OpenPaths]:
        """The estimators to which a worm among those particles reports."""
        every = (*self.scalars, *self.curves)
        return [each for each in every if isinstance(each, OpenPaths) and each.first in labels]
